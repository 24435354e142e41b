namespace LineController.Core.Live;

/// <summary>Something that needs a person. It stands for as long as its cause does.</summary>
/// <param name="Kind">For programs: silent, counters, scrap, capacity, and what the service adds.</param>
/// <param name="Subject">The machine or the line.</param>
internal sealed record Alarm(string Kind, string Subject, string Text)
{
    public static IEnumerable<Alarm> Of(LiveLine line)
    {
        if (line.State.Configuration.Shortfall is { } shortfall)
            yield return new Alarm("capacity", line.Layout.Plant.Id, shortfall);

        foreach (var (machine, plc) in line.Layout.Machines.Zip(line.State.Plcs).Where(m => m.Second.Jobs.Length > 0))
        {
            if (plc.IsSilent)
                yield return new Alarm("silent", machine.Id, plc.HeardAt is null ? "It has not reported yet." : "It has stopped reporting, and counts as down.");
            else if (plc.Jobs.All(job => job.Loads().Trusted is null))
                yield return new Alarm("counters", machine.Id, plc.Jobs.Length > 1 ? "It reports no counters for its steps." : "It reports no part counter.");
            else if (plc.Jobs.Sum(job => job.InWork) is var inWork && inWork > machine.Places + 1)
                yield return new Alarm("scrap", machine.Id, $"It has started {inWork} parts more than it has finished. Scrap that is not reported is not made again.");
        }
    }
}
