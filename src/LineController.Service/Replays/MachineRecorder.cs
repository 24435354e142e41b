using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Service.Replays;

/// <summary>Records what one machine did and made, for a <see cref="RecordingBuilder"/>.</summary>
internal sealed class MachineRecorder
{
    // A counter that is seen for the first time brings its whole past with it. A step this large is taken for that.
    private const long ImplausibleParts = 100_000;

    private readonly ReasonRecorder reasons;
    private MachineTotals totals;

    /// <param name="line">The line at the start of the recording.</param>
    public MachineRecorder(LiveLine line, int machineIndex)
    {
        var plc = line.State.Plcs[machineIndex];
        totals = TotalsOf(line, machineIndex);
        History = new MachineHistory(line.Layout.Machines[machineIndex].Id, new Timeline())
        {
            TellsWaits = plc.Jobs.All(job => job.HasBoth()),
            TellsScrap = plc.Jobs.Any(job => job.Scrapped.Trusted is not null),
            TimesEachPart = true,
        };
        reasons = new ReasonRecorder(History.Id);
    }

    public MachineHistory History { get; }

    public void Record(ReplayedEntry replayed)
    {
        var at = HistoryTime.FromJournal(replayed.Entry.At);
        var machine = replayed.Line.FindMachine(History.Id);
        var activity = ActivityAfter(replayed, machine);
        History.States.Change(at, activity);
        reasons.Record(replayed, downMachine: activity == MachineActivity.Down ? machine : null);
        if (replayed.Next is null)
            History.States.End(at);

        if (machine is null)
            return;

        var before = totals;
        totals = TotalsOf(replayed.Line, machine.Value);
        AddParts(History.Good, at, totals.Finished - before.Finished);
        AddParts(History.Scrap, at, totals.Scrapped - before.Scrapped);
    }

    /// <summary>The history with the reasons for its stops, which may be given long after them.</summary>
    public MachineHistory Build() => reasons.AddTo(History);

    private static MachineTotals TotalsOf(LiveLine line, int machine) =>
        line.State.Plcs[machine].TotalsOf(line.Layout.Machines[machine]);

    private static void AddParts(List<TimedValue> counts, long at, long parts)
    {
        if (parts > 0 && parts < ImplausibleParts)
            counts.Add(new TimedValue(at, parts));
    }

    private static MachineActivity ActivityAfter(ReplayedEntry replayed, int? machine)
    {
        // Nothing is seen of a machine that has been taken out of the line or bypassed, nor of a bench.
        if (machine is null || replayed.Line.State.Plcs[machine.Value].Presumed is not null)
            return MachineActivity.Unknown;

        // The service stopped after this entry, and what happened until it resumed is not known.
        if (replayed.Next?.Input is Resumed)
            return MachineActivity.Unknown;

        if (replayed.Line.IsInMaintenance(machine.Value))
            return MachineActivity.Planned;

        // A history is read like a log, and logs know nothing of permits, so a held machine is idle there.
        var activity = MachineStates.ActivityOf(replayed.Line, machine.Value);
        return activity == MachineActivity.Held ? MachineActivity.Idle : activity;
    }
}
