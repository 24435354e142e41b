using LineController.Core.Model;

namespace LineController.Core.Control.Rates;

/// <summary>The numbers of the rate LP that never change: what a part is worth, and the time that it takes.</summary>
/// <remarks>
/// The paper weighs each operation by its distance from the hedging point, and two operations on one machine then
/// chatter as their weights cross. Here a rate has two parts with fixed weights. Any operation that is not above its
/// hedging point may keep pace with demand. Those below it may also catch up, with what capacity is left.
/// </remarks>
internal sealed class RateCoefficients
{
    /// <summary>How many times its <see cref="Weights"/> an operation's rate is worth, up to its demand.</summary>
    public const double PaceOverCatchUp = 1e4;

    // The other weights, from the largest: priority, then nearness to the customer, then what breaks ties.
    private const double HighestOverLowestPriority = 1e3;
    private const double BonusOfLastStep = 0.1;
    private const double LargestTieBreak = 1e-3;
    private const double ScatterOverProductOrder = 0.25;

    // A rate this small, in parts per typical cycle, is zero. One within this share of the demand is the demand.
    private const double ZeroTolerance = 1e-9;
    private const double DemandTolerance = 1e-7;

    public RateCoefficients(Layout layout)
    {
        Layout = layout;
        TypicalCycle = Math.Exp(layout.Jobs.Average(job => Math.Log(job.CycleTime.Mean)));
        var priorities = layout.Plant.Products.Select(product => product.Priority).Distinct().Order().ToList();
        Weights = [.. layout.Operations.Select(operation => WeightOf(operation, priorities))];
    }

    public Layout Layout { get; }

    /// <summary>The LP's unit of time. With it, a tolerance means the same in seconds as in weeks.</summary>
    public double TypicalCycle { get; }

    /// <summary>By operation: what it is worth to catch up by one part.</summary>
    public double[] Weights { get; }

    /// <summary>In typical cycles, with full batches.</summary>
    public double ServerTimePerPart(Job job) =>
        job.Operation.LoadsPerPart * job.CycleTime.Mean / Layout.Machines[job.Machine].Batch.Max / TypicalCycle;

    /// <summary>A solver's answer as a rate in the plant's own time, like the demand.</summary>
    public double ToRate(double partsPerCycle, double demand)
    {
        if (partsPerCycle < ZeroTolerance)
            return 0;

        var rate = partsPerCycle / TypicalCycle;
        if (Math.Abs(rate - demand) < DemandTolerance * demand)
            return demand;

        // The last digits are the solver's noise. Without them, the same rate in two states is not taken for a change.
        return (float)rate;
    }

    // From 0 to 1. A tie goes to the later product on every machine, as it does in the dispatcher. If they favoured
    // different products, an assembly's buffers would fill with parts that do not match.
    private double TieBreakOf(Operation operation)
    {
        // This has no pattern, so that two sets of operations never have the same sum. The LP then has one optimum,
        // and a solver finds the same one wherever it starts.
        var scatter = Math.Sqrt(Math.PI * 1e9 * (operation.Index + Math.E)) % 1;
        return (operation.Product + ScatterOverProductOrder * scatter) / Layout.Plant.Products.Count;
    }

    private double WeightOf(Operation operation, List<int> priorities)
    {
        var rank = priorities.IndexOf(Layout.Plant.Products[operation.Product].Priority);
        var forPriority = Math.Pow(HighestOverLowestPriority, rank / Math.Max(priorities.Count - 1.0, 1));
        var forStep = 1 + BonusOfLastStep * operation.Step / Layout.LastSteps[operation.Product].Step;
        return forPriority * (forStep + LargestTieBreak * TieBreakOf(operation));
    }
}
