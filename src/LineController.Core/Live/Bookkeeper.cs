using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Books what a PLC reports of its machine, whatever protocol brought it.</summary>
internal sealed class Bookkeeper(LiveLine line, List<LogMessage> notes)
{
    private Layout Layout => line.Layout;

    private long Now => line.State.Now;

    /// <summary>
    /// Returns null if the status was taken or was merely late, and otherwise why it changed nothing.
    /// </summary>
    public string? Take(MachineStatus status)
    {
        if (line.FindMachine(status.Machine) is not { } machine)
            return $"The line has no machine '{Spelling.Shorten(status.Machine)}'.";

        var figures = Layout.Machines[machine];
        if (figures.CounterBits is { } bits)
            status = status with { Bits = bits };
        if (ObjectionTo(status, machine) is { } objection)
            return objection;

        var plc = line.State.Plcs[machine];
        var order = status.Seq is { } seq ? plc.Sequence.Judge(seq, status, Now, plc.IsSilent) : MessageOrder.Unknown;
        if (order == MessageOrder.Late)
            return null;

        var reader = new CounterReader(line, machine, status, order);
        var jobs = Layout.JobsOf[machine];
        var loads = 0;
        foreach (var job in jobs)
            loads += line.CountersOf(job).FormerName is null
                ? Book(job, CountsOf(job, status), reader)
                : BookRenamed(job, status, reader);
        var allLoads = jobs.Count > 1 ? reader.ReadAllStarted() * figures.PartsPerCount : loads;

        TakeCondition(status, plc);
        plc.Watch.Obedience.IsPaced = status.IsPaced == true;
        if (status.LagMs is { } lagMs && line.Controller is not null)
            PermitLead.NoteLag(line, machine, lagMs * 1_000L, notes);
        if (jobs.Count > 1)
            plc.Assign(allLoads, loads, Now);
        if (status.Contact is null && !Array.Exists(plc.Jobs, job => job.IsInDoubt()))
            plc.Watch.ReportedAt = line.State.Worked;
        return null;
    }

    private StepCounters CountsOf(Job job, MachineStatus status)
    {
        if (status.Steps?.GetValueOrDefault(job.Operation.Name) is { } counts)
            return counts;

        var isOnlyJob = Layout.JobsOf[job.Machine].Count == 1;
        return isOnlyJob ? status.Totals() : new StepCounters();
    }

    // A PLC is reprogrammed some time after the line file is saved, and each of its reports may carry a part. So the
    // job is counted under its former name up to and including the first report that has the new one.
    private int BookRenamed(Job job, MachineStatus status, CounterReader reader)
    {
        var counters = line.CountersOf(job);
        var isOnlyJob = Layout.JobsOf[job.Machine].Count == 1;
        var totals = status.Totals();
        var wasOnlyJob = counters.FormerName == JobCounters.Totals;
        var former = wasOnlyJob ? totals : status.Steps?.GetValueOrDefault(counters.FormerName!) ?? new StepCounters();
        var current = CountsOf(job, status);

        // A step that has only been given another number counts on as it did.
        var isSameCounter = !wasOnlyJob && !isOnlyJob && !former.HasAny();
        var loads = Book(job, isSameCounter ? current : former, reader);
        if (!current.HasAny())
            return loads;

        if (!isSameCounter)
            counters.Rebase(current, Now);
        if (isOnlyJob)
            line.State.Plcs[job.Machine].AllStarted.Rebase(value: null, Now);
        counters.FormerName = null;
        return loads;
    }

    private string? ObjectionTo(MachineStatus status, int index)
    {
        var machine = Layout.Machines[index];
        if (status.ServersUp < 0 || status.ServersUp > machine.Servers)
            return $"serversUp is {status.ServersUp}, and {machine.Id} has {machine.Servers}.";

        var jobs = Layout.JobsOf[index];
        var names = jobs.Select(job => job.Operation.Name);
        if (status.Steps?.Keys.Except(names).Except(line.State.Plcs[index].FormerSteps).FirstOrDefault() is { } unknown)
            return $"{machine.Id} does no step '{Spelling.Shorten(unknown)}'. {Spelling.Suggest(unknown, names)}";

        var areValuesPossible = jobs.Count == 1 || Accepts(line.State.Plcs[index].AllStarted, status.Started);
        foreach (var job in jobs)
        {
            var counters = line.CountersOf(job);
            var counts = CountsOf(job, status);
            areValuesPossible &= Accepts(counters.Started, counts.Started);
            areValuesPossible &= Accepts(counters.Finished, counts.Finished);
            areValuesPossible &= Accepts(counters.Scrapped, counts.Scrapped);
            areValuesPossible &= counters.Reworked is null || Accepts(counters.Reworked, counts.Reworked);
            areValuesPossible &= counters.Skipped is null || Accepts(counters.Skipped, counts.Skipped);
        }
        return areValuesPossible ? null : "A counter is below zero.";

        bool Accepts(Counter counter, long? value) => value is null || counter.Accepts(value.Value, status.Bits);
    }

    private void TakeCondition(MachineStatus status, PlcState plc)
    {
        if (status.Problem is not null && status.Problem != plc.Problem)
            notes.Add(new LogMessage(status.Machine, status.Problem));
        if (status.Contact is null && plc is { IsSilent: true, HeardAt: not null })
            notes.Add(new LogMessage(status.Machine, "Reporting again.", IsWarning: false));

        plc.Problem = status.Problem;
        plc.Skew = status.SourceTime - Now ?? plc.Skew;
        if (status.Contact is null)
        {
            plc.HeardAt = Now;
            line.State.FirstHeardAt ??= Now;
        }
        if (status.Contact != Contact.Unproven)
            plc.IsSilent = status.Contact == Contact.Lost;
        plc.TakeState(status, Now);
    }

    /// <summary>Books one job's counters, and returns the loads that they show.</summary>
    private int Book(Job job, StepCounters counts, CounterReader reader)
    {
        var counters = line.CountersOf(job);
        var hadStarted = counters.Started.Trusted is not null;
        var hadBoth = counters.HasBoth();
        var counted = reader.Read(job, counts, out var skipped).Times(Layout.Machines[job.Machine].PartsPerCount);
        if (line.State.Plcs[job.Machine].Presumed is not null)
        {
            Benches.TakeCounts(line, job, counted);
            return counted.Started;
        }

        if (!hadBoth)
            counted = hadStarted ? StandIns.FromLoads(counted) : StandIns.FromOutputs(counted);
        if (counted.Started > 0)
            line.State.Plcs[job.Machine].LoadedAt = Now;
        if (line.Controller is null)
            return counted.Started;

        if (skipped > 0)
            line.Books.Skip(job.Operation, skipped);
        if (!counted.IsNone)
            BookMovement(job, counted);
        if (!hadBoth && counters.HasBoth())
            BookSecondCounter(job, wasStartedFirst: hadStarted);
        return counted.Started;
    }

    private void BookMovement(Job job, Movement counted)
    {
        var movement = StandIns.Complete(line, job, counted);
        var plc = line.State.Plcs[job.Machine];
        var secondsPerPart = job.CycleTime.Mean * Layout.Plant.TimeUnit.Seconds() / Layout.Machines[job.Machine].Places;
        plc.GoodSeconds += movement.Finished * secondsPerPart;
        plc.MadeSeconds += (movement.Finished + movement.Rejected) * secondsPerPart;
        plc.Gauges.Made(movement.Finished + movement.Reworked, movement.Scrapped);

        WriteOffs.TakeBack(line, job, movement);
        line.Books.Move(job, movement);
        plc.Watch.NoteMovement(job, counted, line.State.Worked);
        if (counted.Started > 0)
        {
            PermitLead.NoteLoads(line, job, counted.Started, notes);
            Obedience.NoteLoads(line, job, counted.Started);
        }
    }

    // Until now each part was taken to be loaded and finished at once. The two counters show what is on the machine.
    private void BookSecondCounter(Job job, bool wasStartedFirst)
    {
        var counters = line.CountersOf(job);
        var parts = counters.Unfinished(Layout.Machines[job.Machine]) - counters.InWork ?? 0;
        if (parts == 0)
            return;

        var isLoad = parts > 0 && !wasStartedFirst;
        line.Books.Move(job, isLoad ? new Movement(parts, 0, 0) : new Movement(0, -parts, 0));
    }
}
