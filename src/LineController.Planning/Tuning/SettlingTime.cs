using LineController.Core.Model;

namespace LineController.Planning.Tuning;

/// <summary>Rough times, in working time, that a plant needs to get from empty to its steady state.</summary>
internal static class SettlingTime
{
    // Parts wait for longer than they are worked on.
    private const double FlowTimeOverRouteTime = 4;

    // Spare time is lost whenever that machine is starved or blocked.
    private const double MarginForStock = 2.5;

    /// <summary>The time on machines and conveyors along the longest way from a raw part to a finished one.</summary>
    public static double OfLongestRoute(Layout layout)
    {
        var timeToEnd = new double[layout.Operations.Count];
        foreach (var operation in layout.Operations.Reverse())
        {
            var onMachines = operation.LoadsPerPart * operation.Jobs.Average(job => job.CycleTime.Mean);
            var inTransport = layout.Plant.Stations[operation.Station].Transport?.Mean ?? 0;
            var afterwards = operation.Next is { } next ? timeToEnd[next.Index] : 0;
            timeToEnd[operation.Index] = inTransport + onMachines + afterwards;
        }
        return timeToEnd.Max();
    }

    /// <summary>Until parts come out of a network steadily, if they go in steadily from the start.</summary>
    public static double ToFill(Layout layout) => FlowTimeOverRouteTime * OfLongestRoute(layout);

    /// <summary>Until the machine with the least time to spare has got ahead of demand by the hedging points.</summary>
    public static double ToBuildStock(Layout layout, ControlSettings settings)
    {
        var capacity = new CapacityAnalysis(layout);
        var longest = 0.0;
        foreach (var (machine, jobs) in layout.JobsOf.Index())
        {
            var load = capacity.Loads[machine];
            var starts = jobs.Sum(capacity.StartsOf);
            if (starts == 0 || load >= 1)
                continue;

            var startsAhead = jobs.Sum(job => capacity.StartsOf(job) * TimeAhead(job.Operation, layout, settings));
            longest = Math.Max(longest, startsAhead / starts * load / (1 - load));
        }
        return MarginForStock * longest;
    }

    // The operation's hedging point, as the time that demand takes to use it up.
    private static double TimeAhead(Operation operation, Layout layout, ControlSettings settings)
    {
        var demand = layout.DesignDemand(operation.Product);
        return demand > 0 ? Math.Max(settings.HedgingPoint.GetValueOrDefault(operation.Name), 0) / demand : 0;
    }
}
