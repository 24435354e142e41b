using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Service.Emulation;

/// <summary>The PLC of one simulated machine: the permit that it holds, and the statuses that it reports.</summary>
/// <param name="jobs">The machine's operations in the twin, which hold its true counts.</param>
internal sealed class VirtualPlc(
    int index,
    SimulatedJob[] jobs,
    Server[] servers,
    PlcBehaviour behaviour,
    Equipment floor
)
{
    private readonly PlcTally[] tallies = [.. jobs.Select(job => new PlcTally(job, floor))];
    private readonly bool saysOnlyUp = behaviour.SayOnlyUp.Contains(index);
    private MachineStatus? lastReport;
    private TimeSpan lastReportAt;

    public PermitRule Rule { get; } = new() { CounterBits = servers[0].Machine.CounterBits };

    public Server[] Servers { get; } = servers;

    /// <summary>The mishaps that are going on at the machine.</summary>
    public List<MishapKind> Mishaps { get; } = [];

    /// <summary>Its count of the parts that the machine has loaded, for all of its operations.</summary>
    public long Started => ReadTotals().Started!.Value;

    public TimeSpan HeartbeatDueAt => lastReportAt + behaviour.Heartbeat;

    /// <summary>Returns the machine's status if it has changed or a heartbeat is due, and otherwise null.</summary>
    /// <param name="evenIfUnchanged">Return the status in any case.</param>
    public MachineStatus? Report(TimeSpan now, bool evenIfUnchanged)
    {
        var serversUp = CountServersUp();
        var state = ClassifyState(serversUp);
        var totals = ReadTotals();
        var isDue = evenIfUnchanged || lastReport is null || now >= HeartbeatDueAt;
        if (!isDue && (behaviour.IsPolled || IsAsLastReported(state, serversUp, totals)))
            return null;

        lastReport = new MachineStatus(Servers[0].Machine.Id)
        {
            State = state,
            ServersUp = Servers.Length > 1 ? serversUp : null,
            Reason = ReasonFor(state),
            Seq = (lastReport?.Seq ?? 0) + 1,
            Steps = CountsByStep(),
        }.WithTotals(totals);
        lastReportAt = now;
        return lastReport;
    }

    /// <summary>Counts what has happened so far. Call it before a mishap begins or ends.</summary>
    public void CatchUp() => ReadTotals();

    /// <summary>A part of this job is about to be taken off the machine unseen.</summary>
    public void OverlookScrap(SimulatedJob job) => tallies.Single(tally => tally.Job == job).OverlookScrap();

    // The counts by step cannot change unless the totals do.
    private bool IsAsLastReported(ReportedState state, int serversUp, StepCounters totals) =>
        lastReport!.State == state
        && (lastReport.ServersUp ?? serversUp) == serversUp
        && lastReport.Reason == ReasonFor(state)
        && totals == lastReport.Totals();

    private string? ReasonFor(ReportedState state) => state == ReportedState.Down ? Servers[0].StopReason : null;

    private StepCounters ReadTotals()
    {
        var totals = new StepCounters(0, 0, 0);
        foreach (var tally in tallies)
        {
            var counts = tally.Read(Mishaps);
            totals = new StepCounters(
                totals.Started + counts.Started,
                totals.Finished + counts.Finished,
                totals.Scrapped + counts.Scrapped,
                Sum(totals.Reworked, counts.Reworked),
                Sum(totals.Skipped, counts.Skipped)
            );
        }
        return AsCounted(totals);

        static long? Sum(long? first, long? second) => first + second ?? first ?? second;
    }

    private StepCounters AsCounted(StepCounters parts)
    {
        var machine = Servers[0].Machine;
        var mask = machine.CounterBits is { } bits and < 64 ? (1L << bits) - 1 : long.MaxValue;
        return new StepCounters(
            ToCount(parts.Started),
            ToCount(parts.Finished),
            ToCount(parts.Scrapped),
            ToCount(parts.Reworked),
            parts.Skipped & mask
        );

        long? ToCount(long? total) => (total / machine.PartsPerCount) & mask;
    }

    // To the twin a jam is a failure, but the PLC does not know of it.
    private int CountServersUp() =>
        Mishaps.Contains(MishapKind.Jam) ? Servers.Length : Servers.Count(server => !server.IsDown);

    private ReportedState ClassifyState(int serversUp)
    {
        if (serversUp == 0)
            return ReportedState.Down;
        if (saysOnlyUp || Mishaps.Contains(MishapKind.Jam))
            return ReportedState.Up;
        if (Servers.Any(server => server.Activity == MachineActivity.Blocked))
            return ReportedState.Blocked;
        if (Servers.All(IsStarvedOrDown))
            return ReportedState.Starved;

        var isChangingOver = Servers.All(server => server.Phase == Phase.Setup || server.IsDown);
        return isChangingOver ? ReportedState.Setup : ReportedState.Up;
    }

    // The twin never runs out of raw parts, so to it a machine that gets none is held.
    private bool IsStarvedOrDown(Server server)
    {
        if (server.Activity == MachineActivity.Starved || server.IsDown)
            return true;

        var lacksRawParts = Mishaps.Contains(MishapKind.Starve) && server.Activity == MachineActivity.Held;
        return lacksRawParts && jobs.All(job => job.Definition.Operation.Inputs.Count == 0);
    }

    // Only a machine with several operations reports counts by step.
    private Dictionary<string, StepCounters>? CountsByStep()
    {
        if (tallies.Length <= 1)
            return null;

        return tallies.ToDictionary(
            tally => tally.Job.Definition.Operation.Name,
            tally => AsCounted(tally.Read(Mishaps))
        );
    }
}
