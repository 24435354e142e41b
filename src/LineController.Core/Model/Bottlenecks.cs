namespace LineController.Core.Model;

/// <summary>Finds a plant's bottleneck, and where each route meets it.</summary>
internal static class Bottlenecks
{
    /// <summary>The id of the station with the busiest machine. Among equals, the last.</summary>
    public static string Find(Layout layout)
    {
        var loads = new CapacityAnalysis(layout).Loads;
        var nearlyHighest = 0.9999 * loads.Max();
        var busiest = Enumerable.Range(0, loads.Count).Last(machine => loads[machine] >= nearlyHighest);
        return layout.Plant.Stations[layout.StationOf[busiest]].Id;
    }

    /// <summary>The product's last step at the station that every part takes, or null if it has none.</summary>
    public static Operation? DrumOf(int product, string? station, Layout layout) =>
        layout.Operations.LastOrDefault(step =>
            step.Product == product && !step.IsOptional && layout.Plant.Stations[step.Station].Id == station
        );

    /// <summary>
    /// The step by which a first operation releases parts: the drum, or for a branch that does not lead to the drum,
    /// the assembly that takes the drum's parts. Null if there is none, and for any other operation.
    /// </summary>
    public static Operation? WatchedBy(Operation first, string? station, Layout layout)
    {
        if (first.Inputs.Count > 0 || DrumOf(first.Product, station, layout) is not { } drum || drum == first)
            return null;

        return first.Onwards.Intersect(drum.Onwards).First();
    }
}
