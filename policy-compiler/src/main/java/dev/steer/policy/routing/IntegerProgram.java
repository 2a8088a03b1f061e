package dev.steer.policy.routing;

import com.google.ortools.Loader;
import com.google.ortools.linearsolver.MPConstraint;
import com.google.ortools.linearsolver.MPSolver;
import com.google.ortools.linearsolver.MPSolver.ResultStatus;
import com.google.ortools.linearsolver.MPSolverParameters;
import com.google.ortools.linearsolver.MPVariable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;

/**
 * Programs P2 and P3 of Li and others, on the SCIP solver in OR-Tools. Only this class uses the
 * solver, so nothing else loads its native code.
 */
final class IntegerProgram {
  private final PathSelection choices;
  private final ArcGraph network;
  private final MPSolver solver;
  private final MPVariable[][] takes;

  private IntegerProgram(PathSelection choices, MPSolver solver) {
    this.choices = choices;
    this.network = choices.network;
    this.solver = solver;
    takes = new MPVariable[choices.paths.length][];
  }

  /**
   * The best choice found in the time, which is no worse than {@code start}.
   *
   * @param known a bound that stands if the solver proves none higher
   */
  static Routing solve(PathSelection choices, int[] start, double known, Duration limit) {
    double value = choices.value(start);
    if (value <= known * ArcGraph.FULL) {
      return choices.routing(start, OptionalDouble.of(value));
    }
    Loader.loadNativeLibraries();
    MPSolver solver = MPSolver.createSolver("SCIP");
    try {
      return new IntegerProgram(choices, solver).solve(start, known, limit);
    } finally {
      solver.delete();
    }
  }

  private Routing solve(int[] start, double known, Duration limit) {
    double value = choices.value(start);
    // The solver's tolerances are absolute, so the objective is scaled to about 1.
    double unit = value > 0 && Double.isFinite(value) ? value : Math.max(known, 1e-9);
    state(start, unit);
    solver.setTimeLimit(Math.max(1, limit.toMillis()));
    solver.setSolverSpecificParametersAsString("misc/catchctrlc = FALSE");
    MPSolverParameters parameters = new MPSolverParameters();
    parameters.setDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, 0);
    ResultStatus status = solver.solve(parameters);
    int[] best = start;
    double bound = known;
    if (status == ResultStatus.OPTIMAL || status == ResultStatus.FEASIBLE) {
      int[] found = Arrays.stream(takes).mapToInt(IntegerProgram::taken).toArray();
      best = choices.value(found) < value ? found : start;
      bound = Math.max(bound, unit * solver.objective().bestBound());
    }
    value = choices.value(best);
    return choices.routing(
        best,
        Double.isFinite(value)
            ? OptionalDouble.of(Math.min(bound, value))
            : OptionalDouble.empty());
  }

  private void state(int[] start, double unit) {
    boolean forCost = choices.objective == Objective.COST;
    MPVariable level = solver.makeNumVar(forCost ? 1 : 0, forCost ? 1 : MPSolver.infinity(), "");
    solver.objective().setCoefficient(level, forCost ? 0 : 1);
    MPConstraint[] room = new MPConstraint[network.arcs];
    for (int arc = 0; arc < room.length; arc++) {
      room[arc] = solver.makeConstraint(-MPSolver.infinity(), 0);
      room[arc].setCoefficient(level, -1);
    }
    List<MPVariable> hinted = new ArrayList<>(List.of(level));
    List<Double> hints = new ArrayList<>(List.of(1.0));
    for (int demand = 0; demand < takes.length; demand++) {
      int[][] paths = choices.paths[demand];
      double mbps = network.mbps[demand];
      MPConstraint one = solver.makeConstraint(1, 1);
      takes[demand] = solver.makeBoolVarArray(paths.length);
      for (int i = 0; i < paths.length; i++) {
        MPVariable take = takes[demand][i];
        one.setCoefficient(take, 1);
        for (int arc : paths[i]) {
          double use = mbps / network.capacity[arc] / (forCost ? 1 : unit);
          room[arc].setCoefficient(take, room[arc].getCoefficient(take) + use);
        }
        if (forCost) {
          double cost = mbps * ArcGraph.length(paths[i], network.cost);
          solver.objective().setCoefficient(take, cost / unit);
        }
        hinted.add(take);
        hints.add(i == start[demand] ? 1.0 : 0.0);
      }
    }
    solver.objective().setMinimization();
    solver.setHint(
        hinted.toArray(MPVariable[]::new), hints.stream().mapToDouble(hint -> hint).toArray());
  }

  private static int taken(MPVariable[] takes) {
    int taken = 0;
    for (int i = 1; i < takes.length; i++) {
      taken = takes[i].solutionValue() > 0.5 ? i : taken;
    }
    return taken;
  }
}
