using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>How urgent an operation's next part is at a station that goes by due date or by critical ratio.</summary>
/// <remarks>
/// A part is due with its order. One that is made for a demand rate is due when that demand reaches it.
/// </remarks>
internal sealed class DueDateDispatch
{
    // What has no due time comes after all that has one, and still has an urgency to compare.
    private const double Limit = 1e11;

    private readonly TrackedPlant plant;

    // Both by operation. The work is the mean time on machines from its start to the end of the route.
    private readonly Dispatch[] rules;
    private readonly double[] workLeft;

    public DueDateDispatch(TrackedPlant plant)
    {
        this.plant = plant;
        var operations = plant.Layout.Operations;
        rules = [.. operations.Select(operation => plant.Layout.Plant.Stations[operation.Station].Dispatch)];
        workLeft = new double[operations.Count];
        foreach (var operation in operations.Reverse())
        {
            var ownWork = operation.LoadsPerPart * operation.Jobs.Average(job => job.CycleTime.Mean);
            workLeft[operation.Index] = ownWork + (operation.Next is { } next ? workLeft[next.Index] : 0);
        }
    }

    /// <summary>Whether the operation's station goes by one of these rules.</summary>
    public bool Decides(TrackedOperation operation) => rules[operation.Index].GoesByDueTime();

    /// <summary>The higher goes first. It can be compared only with others of the same station and moment.</summary>
    public double UrgencyOf(TrackedOperation operation)
    {
        var timeLeft = DueTimeOfNextPart(operation) - plant.Now;
        var isByRatio = rules[operation.Index] == Dispatch.CriticalRatio;
        var measure = isByRatio ? timeLeft / workLeft[operation.Index] : timeLeft;
        return Math.Clamp(-measure, -Limit, Limit);
    }

    private double DueTimeOfNextPart(TrackedOperation operation)
    {
        if (operation.Demand.IsMadeToOrder)
            return plant.NextOrderAt(operation)?.Due ?? double.PositiveInfinity;

        return operation.Demand.TimeWhenPast(operation.Staircase.Loaded);
    }
}
