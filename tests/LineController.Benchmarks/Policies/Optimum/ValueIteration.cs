namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>Finds the average cost of a <see cref="LineChain"/>, at best or under given hedging points.</summary>
/// <remarks>
/// Demand is steady, so it needs no random phases: each iteration goes back by the time in which one part is demanded.
/// It does so in steps of Heun's method, whose error falls with the square of their length. Only differences between
/// values matter, and they grow too slowly to lose digits, so the usual subtraction of a reference value is left out.
/// </remarks>
internal sealed class ValueIteration
{
    private const double RelativeTolerance = 5e-4;
    private const int MostPeriods = 20_000;

    // In a period. More would change the cost by less than 0.1%.
    private const int FewestSteps = 8;

    private readonly LineChain chain;
    private readonly IReadOnlyList<int>? hedgingPoints;
    private readonly int steps;
    private readonly ValueTable cost;

    // The time at the edge follows the same decisions as the cost.
    private readonly ValueTable edge;

    // The cost is last, so that it changes only once the edge has followed it.
    private readonly ValueTable[] tables;

    private ValueIteration(LineChain chain, IReadOnlyList<int>? hedgingPoints)
    {
        this.chain = chain;
        this.hedgingPoints = hedgingPoints;

        // With fewer steps, the chances of the events in one could add up to more than 1.
        var stepsNeeded = (int)Math.Ceiling(chain.HighestRate / chain.Demand);
        steps = Math.Max(stepsNeeded, FewestSteps);
        cost = new ValueTable(chain, steps, CostRate);
        edge = new ValueTable(chain, steps, (wip, level, _) => chain.Truncation.IsEdge(wip, level) ? 1 : 0);
        tables = [edge, cost];
    }

    /// <summary>The least cost of any policy that sees the whole state.</summary>
    public static ChainSolution Optimise(LineChain chain) => new ValueIteration(chain, hedgingPoints: null).Solve();

    /// <param name="hedgingPoints">One for each machine, in flow order.</param>
    public static ChainSolution Evaluate(LineChain chain, IReadOnlyList<int> hedgingPoints) =>
        new ValueIteration(chain, hedgingPoints).Solve();

    private ChainSolution Solve()
    {
        for (var period = 0; period < MostPeriods; period++)
        {
            GoBackOnePeriod();
            var solution = Bound();
            if (solution.Tolerance <= RelativeTolerance * solution.Cost)
                return solution;
        }
        throw new InvalidOperationException($"Value iteration has not settled after {MostPeriods} periods.");
    }

    // The average cost lies between the least and the most that an iteration adds to any state (Odoni's bounds).
    private ChainSolution Bound()
    {
        var least = double.PositiveInfinity;
        var most = double.NegativeInfinity;
        var states = chain.States;
        for (var state = 0; state < states; state++)
        {
            var rate = cost.GainOf(state) * chain.Demand;
            least = double.MinNative(least, rate);
            most = double.MaxNative(most, rate);
        }

        // The first row is the empty line. By now the chain has forgotten where it began.
        var emptyAtLevelZero = -chain.Truncation.LowestLevel;
        var edgeMass = edge.GainOf(emptyAtLevelZero) * chain.Demand;
        return new ChainSolution((least + most) / 2, (most - least) / 2, edgeMass);
    }

    private void GoBackOnePeriod()
    {
        Array.ForEach(tables, table => table.BeginPeriod());
        Decide();
        for (var point = steps; point > 0; point--)
        {
            foreach (var table in tables)
            {
                table.BeginStep();
                table.StepBack(point);
            }
            Decide();

            foreach (var table in tables)
            {
                table.StepBack(point - 1);
                table.EndStep();
            }
            Decide();
        }
    }

    // Loading takes no time, so a state in which a machine loads has the value of the state that this leads to.
    private void Decide()
    {
        foreach (var load in chain.Loads)
        {
            foreach (var table in tables)
            {
                if (hedgingPoints is null)
                    RowMath.TakeCheaper(table.Before(load), table.After(load), cost.Before(load), cost.After(load));
                else
                    LoadUpTo(hedgingPoints[load.Machine], load, table);
            }
        }
    }

    // A machine loads while its own count is no more than its hedging point ahead of demand.
    private void LoadUpTo(int hedgingPoint, LineChain.Load load, ValueTable table)
    {
        var highestLevel = hedgingPoint + load.PartsBefore;
        var after = table.After(load);
        var count = Math.Min(highestLevel - chain.Truncation.LowestLevel + 1, after.Length);
        after[..count].CopyTo(table.Before(load));
    }

    private double CostRate(int wip, int level, double phase)
    {
        var surplus = level - wip - phase;
        return chain.Costs.Of(wip, stock: Math.Max(surplus, 0), backlog: Math.Max(-surplus, 0));
    }
}
