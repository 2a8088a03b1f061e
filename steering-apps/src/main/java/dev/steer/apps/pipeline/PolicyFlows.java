package dev.steer.apps.pipeline;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.classifier.BranchGroupFlows;
import dev.steer.apps.pipeline.classifier.ClassifierFlows;
import dev.steer.apps.pipeline.classifier.ReclassificationFlows;
import dev.steer.apps.pipeline.classifier.StepFlows;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.UntrackedReplyFlows;
import dev.steer.apps.pipeline.encap.LinkLabelFlows;
import dev.steer.apps.pipeline.encap.mac.MacPathFlows;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.middlebox.BoxLabelFlows;
import dev.steer.apps.pipeline.middlebox.BranchFlows;
import dev.steer.core.flow.Flow;
import dev.steer.policy.table.Step;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes the flows that follow from the rule tables alone. They are the bulk of a switch and the
 * same on every one, so they are worked out once, away from the state thread.
 */
public final class PolicyFlows extends PolicyProgram {
  private final List<Flow> labels;
  private final List<Flow> paths;
  private final ClassifierFlows classifier;
  private final ReclassificationFlows reclassification;

  public PolicyFlows(Deployment deployment) {
    this(deployment, null);
  }

  /** The same flows, made sooner by taking those of unchanged rules from an earlier program. */
  public PolicyFlows(Deployment deployment, @Nullable PolicyProgram earlier) {
    super(deployment, earlier);
    if (earlier != null && earlier.layout().equals(layout())) {
      labels = earlier.labelFlows();
      paths = earlier.pathFlows();
    } else {
      labels = labels(this);
      paths = MacPathFlows.starts(this, layout().instances());
    }
    classifier =
        new ClassifierFlows(this, earlier instanceof PolicyFlows made ? made.classifier : null);
    reclassification = new ReclassificationFlows(this);
  }

  private static List<Flow> labels(PolicyProgram program) {
    FlowBuilder out = new FlowBuilder();
    StepFlows.write(out, program);
    for (DeploymentIds.Label label :
        program.numbers().labelsOf(program.steps(), program.layout().instances())) {
      if (label.instance() == 0 && label.step() instanceof Step.Hop hop) {
        BoxLabelFlows.write(out, program, label, hop);
      } else {
        LinkLabelFlows.write(out, program, label);
      }
    }
    BranchFlows.write(out, program);
    BranchGroupFlows.write(out, program);
    UntrackedReplyFlows.types(out, program);
    return out.flows();
  }

  @Override
  public List<String> overloadedTypes() {
    return reclassification.overloadedTypes();
  }

  @Override
  public List<Flow> pathFlows() {
    return paths;
  }

  @Override
  public List<Flow> labelFlows() {
    return labels;
  }

  @Override
  public List<Flow> classifierFlows() {
    return classifier.flows();
  }

  @Override
  public List<Flow> reclassificationFlows() {
    return reclassification.flows();
  }
}
