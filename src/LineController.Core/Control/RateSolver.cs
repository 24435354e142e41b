using LineController.Core.Control.Rates;

namespace LineController.Core.Control;

/// <summary>
/// One controller's rate LP. The <see cref="RateSimplex"/> solves it where it can, and GLOP everywhere else.
/// </summary>
internal sealed class RateSolver
{
    // Rounding errors gather in the simplex's prices, so after this many solves it begins afresh.
    private const int MostSolvesInARow = 1_000;

    private readonly TrackedPlant plant;
    private readonly RateProgram program;
    private readonly RateSimplex? simplex;
    private readonly IndexSet affected;

    private int solvesLeftInRow;

    public RateSolver(TrackedPlant plant, RateProgram program)
    {
        this.plant = plant;
        this.program = program;
        simplex = program.Pools is { } pools ? new RateSimplex(program.Coefficients, pools) : null;
        affected = new IndexSet(plant.Operations.Length);
        Rates = new double[plant.Operations.Length];
        State = new RateState(plant.Layout);
    }

    /// <summary>The caller keeps it in step with the plant.</summary>
    public RateState State { get; }

    /// <summary>By operation, in parts per time unit.</summary>
    public double[] Rates { get; }

    /// <summary>Brings the rates up to date. It returns the operations whose state or rate has changed.</summary>
    public ReadOnlySpan<int> Solve()
    {
        affected.Clear();
        foreach (var operation in State.Changed.Members)
            affected.Add(operation);

        if (simplex is not null && TrySolveWith(simplex))
            TakeRatesFrom(simplex);
        else
            TakeRatesFromGlop();

        State.Changed.Clear();
        return affected.Members;
    }

    private bool TrySolveWith(RateSimplex simplex)
    {
        if (solvesLeftInRow > 0 && simplex.TrySolveChanges(State))
        {
            solvesLeftInRow--;
            return true;
        }

        var isSolved = simplex.TrySolveAfresh(State);
        solvesLeftInRow = isSolved && !program.SolvesAfresh ? MostSolvesInARow : 0;
        return isSolved;
    }

    private void TakeRatesFrom(RateSimplex simplex)
    {
        plant.SolverFailure = null;
        if (!simplex.HasNewAnswer)
            return;

        // Along a chain the rate is the same, and is rounded only once.
        var coefficients = program.Coefficients;
        var solved = simplex.Rates;
        var demands = State.Demand;
        var partsPerCycle = double.NaN;
        var demand = double.NaN;
        var rate = 0.0;
        for (var operation = 0; operation < demands.Length; operation++)
        {
            if (solved[operation] != partsPerCycle | demands[operation] != demand)
            {
                partsPerCycle = solved[operation];
                demand = demands[operation];
                rate = coefficients.ToRate(partsPerCycle, demand);
            }
            SetRate(operation, rate);
        }
    }

    private void TakeRatesFromGlop()
    {
        var solution = program.SolveWithGlop(plant);
        plant.SolverFailure = solution.Failure;
        for (var operation = 0; operation < Rates.Length; operation++)
            SetRate(operation, solution.Rates[operation]);
    }

    private void SetRate(int operation, double rate)
    {
        if (rate == Rates[operation])
            return;

        Rates[operation] = rate;
        affected.Add(operation);
    }
}
