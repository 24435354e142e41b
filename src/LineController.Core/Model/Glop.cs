using Google.OrTools.LinearSolver;

namespace LineController.Core.Model;

internal static class Glop
{
    /// <summary>A solver that gives up rather than cycle. The limit is in iterations, as one in seconds would differ from run to run.</summary>
    /// <param name="size">Roughly how many rows and columns the LP has.</param>
    public static Solver Create(int size, string parameters = "")
    {
        var solver = Solver.CreateSolver("GLOP");
        solver.SetSolverSpecificParametersAsString($"max_number_of_iterations: {200 + 20 * size} {parameters}");
        return solver;
    }
}
