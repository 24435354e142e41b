using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Service.Replays;

/// <summary>
/// Records the reason for each stop that a machine's PLC reports. As in a shift's report, an operator's word goes
/// before the PLC's, and a code becomes the name that the line file gives it.
/// </summary>
internal sealed class ReasonRecorder(string machineId)
{
    // A PLC's variable for the reason may change a moment after its state, and hold that of the last stop until then.
    private const long ReasonSettlesMs = 3_000;

    private readonly List<RecordedStop> stops = [];
    private RecordedStop? current;
    private ReasonList known = ReasonList.Default;

    /// <param name="downMachine">The machine's index in the line if it is down after this entry, or else null.</param>
    public void Record(ReplayedEntry replayed, int? downMachine)
    {
        var now = HistoryTime.FromJournal(replayed.Entry.At);
        known = replayed.Line.Layout.Plant.Reasons;
        current?.To = now;

        var plc = downMachine is { } index ? replayed.Line.State.Plcs[index] : null;
        if (plc is { Said: ReportedState.Down, DownSince: { } since })
            FollowStop(now, HistoryTime.FromJournal(since), plc.Reason);
        else
            current = null;

        // A restart of the service cuts a stop into several that began at the same moment.
        if (replayed.Entry.Input is ReasonGiven { IsScrap: false } given && given.Machine == machineId)
        {
            for (var i = stops.Count - 1; i >= 0 && stops[i].Began >= given.Began; i--)
            {
                if (stops[i].Began == given.Began)
                    stops[i].OperatorsReason = given.Reason;
            }
        }
    }

    public MachineHistory AddTo(MachineHistory history)
    {
        var reasons = new ReasonLog();
        var plannedStops = new List<TimeRange>();
        foreach (var stop in stops.Where(stop => stop.To > stop.From))
        {
            if ((stop.OperatorsReason ?? stop.PlcsReason) is not { } said)
                continue;

            var reason = ReasonList.Find(known.Stops, said);
            if (reason.IsPlanned)
                plannedStops.Add(new TimeRange(stop.From, stop.To));
            else
                reasons.Add(stop.From, reason.Name);
        }
        return history with { Reasons = reasons, PlannedStops = plannedStops };
    }

    private void FollowStop(long now, long began, string? reason)
    {
        if (current?.Began != began)
        {
            current = new RecordedStop(began, now);
            stops.Add(current);
        }

        var mayChange = current.PlcsReason is null || now - current.From < ReasonSettlesMs;
        if (mayChange && !string.IsNullOrWhiteSpace(reason))
            current.PlcsReason = reason;
    }

    /// <summary>One stop. Its times are in milliseconds since 1970.</summary>
    /// <param name="Began">When the PLC went down, by which operators name the stop.</param>
    /// <param name="From">When the recording first shows it.</param>
    private sealed record RecordedStop(long Began, long From)
    {
        public long To { get; set; } = From;

        public string? PlcsReason { get; set; }

        public string? OperatorsReason { get; set; }
    }
}
