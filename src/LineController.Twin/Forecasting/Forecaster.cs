using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Twin.Forecasting;

/// <summary>Forecasts a live line's output, by running the twin on from where the line stands.</summary>
internal static class Forecaster
{
    // The range is to hold this share of outcomes. The narrowest stretch of a sample holds a little less of what is to
    // come than of the sample itself, so it is widened by a few runs.
    private const double RangeCoverage = 0.9;
    private const int ExtraRunsInRange = 2;

    // A demand that rounding has left a hair short of a whole part counts as that part.
    private const double WholePartTolerance = 1e-6;

    /// <summary>Forecasts from a state. The plant must have no orders.</summary>
    /// <param name="now">The working time on the live line's clock.</param>
    /// <param name="horizon">How much working time to look ahead.</param>
    public static Forecast From(
        Layout live,
        ControlSettings settings,
        PlantState state,
        double now,
        double horizon,
        int runs,
        long seed,
        CancellationToken cancellation
    )
    {
        var layout = new Layout(PlantStartingAt(live, now));
        var needed = PartsNeeded(layout, state, horizon);
        var outcomes = RunAhead(layout, settings, state, horizon, new RunGroup(seed, 0, runs), cancellation);
        return Summarise(layout, needed, outcomes);
    }

    private static RunTotals[] RunAhead(
        Layout layout,
        ControlSettings settings,
        PlantState state,
        double horizon,
        RunGroup runs,
        CancellationToken cancellation
    )
    {
        if (SerialLine.For(layout, settings) is { } line)
            return RunGroups.Run(runs, threads: 1, RunRecursion, cancellation);

        var rates = new RateProgram(layout);
        return ParallelRuns.Times(runs.Count, threads: 1, RunEvents, cancellation);

        RunTotals[] RunRecursion(RunGroup group)
        {
            var recursion = LineRecursion.Begin(
                line,
                group,
                new TimeWindow(0, horizon),
                RecursionRuns.StartFrom(state, line)
            );
            return RecursionRuns.Totals(recursion, cancellation);
        }

        RunTotals RunEvents(int number)
        {
            var run = new Replication(layout, settings, runs.Seed, number, rates, state);
            run.RunUntil(horizon);
            return RunTotals.Of(run);
        }
    }

    /// <summary>The plant on a clock of working time alone, whose zero is this moment.</summary>
    private static Plant PlantStartingAt(Layout live, double now)
    {
        var products = new List<Product>();
        foreach (var (product, pace) in live.Plant.Products.Zip(live.DemandByRate))
        {
            var demand = pace.Pieces.Select(piece => new DemandRate(piece.From - now, piece.Rate));
            products.Add(product with { Demand = [.. demand] });
        }
        return live.Plant.WithMaintenanceFrom(now, live.Clock) with { Calendar = null, Products = products };
    }

    /// <summary>By product: the whole parts that it takes to have no backlog at the horizon.</summary>
    private static double[] PartsNeeded(Layout layout, PlantState state, double horizon)
    {
        var needed = new List<double>();
        foreach (var (demand, surplus) in layout.Demand.Zip(state.Surplus))
        {
            var shortfall = demand.At(horizon) - surplus;
            needed.Add(Math.Max(Math.Floor(shortfall + WholePartTolerance), 0));
        }
        return [.. needed];
    }

    private static Forecast Summarise(Layout layout, double[] needed, RunTotals[] outcomes)
    {
        long[] made = [.. outcomes.Select(outcome => (long)outcome.Delivered.Sum()).Order()];
        var range = NarrowestRange(made, needed.Sum());
        var successes = outcomes.Select(outcome => MeetsNeed(outcome, needed) ? 1.0 : 0);
        var machines = Enumerable.Range(0, layout.Machines.Count);
        var busiest = machines.MaxBy(machine => BusyTime(outcomes, machine));
        return new Forecast(
            Needed: needed.Sum(),
            Expected: Estimate.Of(made.Select(parts => (double)parts)),
            range.Low,
            range.High,
            Chance: Estimate.Of(successes),
            Bottleneck: layout.Machines[busiest].Id,
            Runs: outcomes.Length
        )
        {
            ShortProduct = FindShortProduct(layout, needed, outcomes),
        };
    }

    private static PartRange NarrowestRange(long[] sorted, double needed)
    {
        var span = Math.Min((int)(RangeCoverage * sorted.Length) + ExtraRunsInRange, sorted.Length - 1);
        var ranges = Enumerable
            .Range(0, sorted.Length - span)
            .Select(start => new PartRange(sorted[start], sorted[start + span]))
            .ToList();

        // If nine runs in ten are on one side of the need, so is the range. Or it would seem to contradict the chance.
        var onOneSide = ranges.FindAll(range => range.Low >= needed || range.High < needed);
        return (onOneSide.Count > 0 ? onOneSide : ranges).MinBy(range => range.High - range.Low);
    }

    private static string? FindShortProduct(Layout layout, double[] needed, RunTotals[] outcomes)
    {
        var misses = needed
            .Select((need, product) => outcomes.Count(outcome => outcome.Delivered[product] < need))
            .ToList();
        return misses.Count > 1 && misses.Max() > 0 ? layout.Plant.Products[misses.IndexOf(misses.Max())].Id : null;
    }

    private static bool MeetsNeed(RunTotals outcome, double[] needed) =>
        outcome.Delivered.Zip(needed, (delivered, need) => delivered >= need).All(isMet => isMet);

    private static double BusyTime(RunTotals[] outcomes, int machine) =>
        outcomes.Sum(outcome =>
            outcome.TimeIn(machine, MachineActivity.Working)
            + outcome.TimeIn(machine, MachineActivity.Down)
            + outcome.TimeIn(machine, MachineActivity.Setup)
        );

    /// <summary>A range of numbers of parts, with both ends included.</summary>
    private readonly record struct PartRange(long Low, long High);
}
