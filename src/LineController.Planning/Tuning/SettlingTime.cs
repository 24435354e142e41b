using LineController.Core.Model;

namespace LineController.Planning.Tuning;

/// <summary>Rough times, in working time, that a plant needs to get from empty to its steady state.</summary>
internal static class SettlingTime
{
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
}
