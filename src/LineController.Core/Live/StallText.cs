namespace LineController.Core.Live;

/// <summary>
/// What to look at on a machine that holds up the line. The text has no figure that runs on, so that it stays the same
/// alarm for as long as it stands.
/// </summary>
internal static class StallText
{
    /// <summary>Null unless the machine is stalled.</summary>
    public static string? Of(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        return plc.Watch.Progress.Stall switch
        {
            Hindrance.None => null,
            _ when plc.Presumed is not null => "Parts are due, and none comes through it. It reports nothing itself, "
                + "so go and see. If parts have been taken out there, count the buffers beside it.",
            Hindrance.Down when plc.MaintenanceEndsAt is not null =>
                "Its maintenance is taking longer than planned, and the line is falling behind. Ask when it will end.",
            Hindrance.Down => $"It is down{Because(plc)}, and the line is falling behind. Look at its own display.",
            Hindrance.Setup => "It has been changing over for longer than the line file allows. See what it waits for.",
            Hindrance.Jammed => "A part has gone in and has not come out. Look for a jam in it or at its exit.",
            Hindrance.CannotUnload => CannotUnload(line, machine),
            Hindrance.NoRawParts => NoRawParts(plc),
            Hindrance.NotLoading => "It has a permit and parts in front of it, and does not load. "
                + "Look at its infeed, and whether its permits reach it.",
            _ => "Parts are due, and nothing comes through. Look at this machine and the buffers beside it: "
                + "machines may be waiting for each other, or for a batch to fill.",
        };
    }

    private static string Because(PlcState plc) => plc.Reason is null ? "" : $" ({plc.Reason})";

    private static string NoRawParts(PlcState plc) =>
        plc.Said == ReportedState.Starved
            ? "It has run out of raw material. Fill it up."
            : "It has a permit and does not load. Look at its raw material, and whether its permits reach it.";

    private static string CannotUnload(LiveLine line, int machine)
    {
        var jobs = line.Layout.JobsOf[machine];
        var next = (jobs.FirstOrDefault(job => line.CountersOf(job).InWork > 0) ?? jobs[0]).Operation.Next;
        return next is null
            ? "It is blocked at the end of the line. Take the finished parts away."
            : $"It is blocked while {line.StationIdOf(next)} is starved. Look for parts stuck between the two.";
    }
}
