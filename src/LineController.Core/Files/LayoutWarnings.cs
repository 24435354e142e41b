using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Finds what is allowed in a line file but is probably not what its author meant.</summary>
internal static class LayoutWarnings
{
    /// <summary>The warnings for a plant under this policy.</summary>
    /// <param name="ids">The ids of stations and machines, for the lines on which they were declared.</param>
    public static IEnumerable<Problem> Find(Layout layout, Policy policy, IdRules ids)
    {
        var warnings = UnusedBuffers(layout, ids).Concat(UnusedMachines(layout, ids)).Concat(SlowBatches(layout, ids));

        // Only the controller keeps places free for each operation, and under push it holds nothing back.
        return policy == Policy.Push ? warnings : warnings.Concat(TooSmallBuffers(layout, ids));
    }

    private static IEnumerable<Problem> UnusedBuffers(Layout layout, IdRules ids)
    {
        var fedStations = layout.BufferedStations.Select(station => station.Id).ToHashSet();
        foreach (var station in layout.Plant.Stations)
        {
            var expectsParts = station.Buffer is not null || station.Transport is not null;
            if (!expectsParts || fedStations.Contains(station.Id))
                continue;

            var cause = $"No machine sends parts to {station.Id}, so its buffer and transport have no effect.";
            yield return ids.DeclarationOf(station.Id).Warning(cause, "A buffer is in front of its machine.");
        }
    }

    private static IEnumerable<Problem> UnusedMachines(Layout layout, IdRules ids)
    {
        var unused = layout.Machines.Where((_, index) => layout.JobsOf[index].Count == 0);
        foreach (var machine in unused)
            yield return ids.DeclarationOf(machine.Id).Warning($"No route uses {machine.Id}.", "");
    }

    private static IEnumerable<Problem> SlowBatches(Layout layout, IdRules ids)
    {
        var machines = layout.Jobs.Where(job => job.Operation.IsOptional).Select(job => layout.Machines[job.Machine]);
        foreach (var machine in machines.Where(machine => machine.Batch.Min > 1).DistinctBy(machine => machine.Id))
        {
            var cause = $"Only some parts stop at {machine.Id}, so its batch may take long to reach its minimum.";
            yield return ids.DeclarationOf(machine.Id).Warning(cause, "With 'min: 1' it starts with what is there.");
        }
    }

    private static IEnumerable<Problem> TooSmallBuffers(Layout layout, IdRules ids)
    {
        foreach (var buffer in layout.Buffers.Where(layout.IsContested))
        {
            var placesNeeded = layout.PlacesToKeepIn(buffer);
            if (placesNeeded <= buffer.Places)
                continue;

            var id = layout.Plant.Stations[buffer.Station].Id;
            var cause =
                $"The buffer of {id} is too small to keep a place for each operation that feeds it, "
                + "so one can hold up another.";
            yield return ids.DeclarationOf(id).Warning(cause, $"With {placesNeeded} places it would not be.");
        }
    }
}
