package dev.steer.apps.cli.serve;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.policy.format.tree.PlainText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads a file of secrets. Its name is not repeated: a secret may have been given in its place. */
final class SecretFile {
  private static final int MAX_BYTES = 4 << 20;

  private SecretFile() {}

  static String read(String option, Path file) {
    String trouble;
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length <= MAX_BYTES) {
        return PlainText.decode(bytes);
      }
      trouble = "it is larger than 4 MiB";
    } catch (NoSuchFileException e) {
      trouble = "it does not exist";
    } catch (AccessDeniedException e) {
      trouble = "this user may not read it";
    } catch (IOException e) {
      trouble = "it is not a readable file";
    } catch (IllegalArgumentException e) {
      trouble = e.getMessage();
    }
    throw new CommandFailure(Exit.USAGE, "cannot use the file given as " + option + ": " + trouble);
  }
}
