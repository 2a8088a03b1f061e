/** Asks for the daemon's token. */

import { Problem, call, useToken } from './api.js';
import { field, form, h, input, notice, openDialog, patch } from './dom.js';

/** Resolves once the daemon has accepted a token. @returns {Promise<void>} */
export function signIn() {
  return new Promise((resolve) => {
    const token = input('token', { type: 'password', required: true, autofocus: true });
    const outcome = h('div');
    const submit = async () => {
      try {
        if (!/^[!-~]+$/.test(token.value.trim())) {
          throw new Problem(401, 'a token is printable ASCII without spaces');
        }
        useToken(token.value.trim());
        await call('GET', 'status');
        dialog.close('accepted');
      } catch (error) {
        patch(outcome, notice('bad', Problem.from(error).message));
        token.select();
      }
    };
    const dialog = openDialog('This daemon needs a token', form(submit, {},
      h('p', {}, 'Enter a token that ', h('code', {}, 'steer serve'), ' was given, such as its ',
        h('code', {}, 'STEER_TOKEN'), '. This tab keeps it until it is closed.'),
      field('Token', token), outcome,
      h('footer', {}, h('button', { class: 'primary' }, 'Sign in'))));
    dialog.oncancel = (event) => event.preventDefault();
    dialog.onclose = () => resolve(dialog.returnValue === 'accepted' ? undefined : signIn());
  });
}
