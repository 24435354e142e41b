using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>The parts that a message adds to a job's counts.</summary>
internal readonly record struct Movement(int Started, int Finished, int Scrapped, int Reworked = 0)
{
    public bool IsNone => this == default;

    /// <summary>The parts that have left the machine, and do not go on along their route.</summary>
    public int Rejected => Scrapped + Reworked;

    /// <summary>The parts that these counts stand for.</summary>
    public Movement Times(int partsPerCount) =>
        new(
            Scale(Started, partsPerCount),
            Scale(Finished, partsPerCount),
            Scale(Scrapped, partsPerCount),
            Scale(Reworked, partsPerCount)
        );

    private static int Scale(int counts, int factor) => (int)Math.Min((long)counts * factor, int.MaxValue / 2);
}

/// <summary>
/// Reads the counters of one message together. Each <see cref="Counter"/> judges its own values, but only the whole
/// message can tell a restart from a wrap or a late arrival.
/// </summary>
internal readonly struct CounterReader(LiveLine line, int machine, MachineStatus status, MessageOrder order)
{
    // A machine may run this much faster than its nominal speed through a wrap.
    private const double SpeedMargin = 1.5;

    // A reset is this unlikely to hit the last stretch before a wrap. That is 64 parts at 16 bits, and millions at 32.
    private const int LastStretchShare = 1_024;

    private PlcState Plc => line.State.Plcs[machine];

    private MachineSpeed Speed => line.Patience.SpeedOf(machine);

    private long Now => line.State.Now;

    /// <summary>Reads the counters of one job.</summary>
    /// <param name="skipped">The parts that have gone past it, which are no movement of its machine.</param>
    public Movement Read(Job job, StepCounters counts, out int skipped)
    {
        var counters = line.CountersOf(job);
        skipped = 0;
        var isStraggler =
            counters.Started.IsFromBeforeReset(counts.Started, Now)
            || counters.Finished.IsFromBeforeReset(counts.Finished, Now);
        if (isStraggler)
            return default;

        if (job.Operation.ReworkTo is not null && counts.Reworked is not null)
            counters.Reworked ??= new Counter();
        if (job.CountsSkips && counts.Skipped is not null)
            counters.Skipped ??= new Counter();
        BeginAtZeroIfLeftOut(counters.Scrapped, counts.Scrapped, counters);
        BeginAtZeroIfLeftOut(counters.Reworked, counts.Reworked, counters);

        var isRestart = IsRestart(counters, counts);
        var started = Read(counters.Started, "started", counts.Started, isRestart);
        var finished = Read(counters.Finished, "finished", counts.Finished, isRestart);
        counters.IsUnsure &= started.Parts == 0;
        counters.IsUnsure |= started.Step == CounterStep.ConfirmedReset || finished.Step == CounterStep.ConfirmedReset;

        var startedLeads = started.Step is CounterStep.ConfirmedReset or CounterStep.EndOfDip;
        var lead = new LeadingCounters(
            startedLeads ? started.Step : finished.Step,
            (startedLeads ? counters.Started : counters.Finished).SuspectSince,
            AreInDoubt: (counters.Started.Suspect ?? counters.Finished.Suspect) is not null,
            isRestart
        );
        var scrapped = ReadFollower(counters.Scrapped, "scrapped", counts.Scrapped, lead, Speed);
        var reworked = ReadFollower(counters.Reworked, "reworked", counts.Reworked, lead, Speed);
        if (job.CountsSkips)
            skipped = ReadFollower(counters.Skipped, "skipped", counts.Skipped, lead, SpeedOfArrivals(job.Operation));
        return new Movement((int)started.Parts, (int)finished.Parts, scrapped, reworked);
    }

    /// <summary>Reads the total that a machine with several jobs keeps of all its loads.</summary>
    public long ReadAllStarted()
    {
        var counter = Plc.AllStarted;
        var isRestart = HasFallen(counter, status.Started) && CannotHaveWrapped(counter, status.Started!.Value);
        return Read(counter, "started", status.Started, isRestart && order != MessageOrder.Unknown).Parts;
    }

    // Some PLCs leave a counter of rejects out until there is something to report.
    private void BeginAtZeroIfLeftOut(Counter? counter, long? value, JobCounters counters)
    {
        if (counter is { Trusted: null } && counters.HasBoth() && value > 0 && value <= counters.InWork + 1)
            counter.Read(new CounterSample(0, Now, status.Bits, Speed, IsRestart: false));
    }

    // A counter that moves seldom cannot show a reset by itself, so it goes by what started and finished have shown.
    private int ReadFollower(Counter? counter, string name, long? value, LeadingCounters lead, MachineSpeed speed)
    {
        if (counter is null)
            return 0;

        counter.Follow(lead.Step, lead.SuspectSince);
        var waitsForOthers = lead.AreInDoubt && counter.Suspect is not null;
        return waitsForOthers ? 0 : (int)Read(counter, name, value, lead.IsRestart, speed).Parts;
    }

    // Parts go past a step as fast as the machines before it make them.
    private MachineSpeed SpeedOfArrivals(Operation operation)
    {
        var quickestSeconds = double.PositiveInfinity;
        var places = 0;
        for (var step = operation; step.IsOptional; step = step.Inputs[0])
        {
            foreach (var job in step.Inputs[0].Jobs)
            {
                var speed = line.Patience.SpeedOf(job.Machine);
                quickestSeconds = Math.Min(quickestSeconds, speed.QuickestCycleSeconds);
                places += speed.Places;
            }
        }

        return new MachineSpeed(quickestSeconds, places);
    }

    private static bool HasFallen(Counter counter, long? value) =>
        value < counter.Trusted || (counter.Trusted < 0 && value >= 0);

    // A fall is a restart if the seq says so, or if counters fall together and no wrap explains it.
    private bool IsRestart(JobCounters counters, StepCounters counts)
    {
        var startedFell = HasFallen(counters.Started, counts.Started);
        var finishedFell = HasFallen(counters.Finished, counts.Finished);
        if (!startedFell && !finishedFell)
            return false;

        var counter = startedFell ? counters.Started : counters.Finished;
        var value = (startedFell ? counts.Started : counts.Finished)!.Value;
        var couldBeLate = order == MessageOrder.Unknown && counter.Trusted - value is > 0 and <= int.MaxValue;
        if (couldBeLate && CounterSample.PartsThroughWrap(counter.Trusted!.Value, value, status.Bits) is null)
            return false;

        // A reset takes both down. One that falls alone by a short step, while the other stands, is wrapping.
        var other = startedFell ? counts.Finished : counts.Started;
        var throughWrap = CounterSample.PartsThroughWrap(counter.Trusted!.Value, value, status.Bits);
        if (startedFell != finishedFell && other > 0 && throughWrap <= ControlSettings.PermitWindow)
            return false;

        var scrapFell = HasFallen(counters.Scrapped, counts.Scrapped) && counters.Scrapped.Trusted < short.MaxValue / 2;
        return (scrapFell && order == MessageOrder.Next) || CannotHaveWrapped(counter, value);
    }

    private bool CannotHaveWrapped(Counter counter, long value)
    {
        var trusted = counter.Trusted!.Value;
        var throughWrap =
            value > trusted ? value - trusted : CounterSample.PartsThroughWrap(trusted, value, status.Bits);
        if (throughWrap is not { } parts)
            return true;

        // A PLC may keep its counters through a restart, and wrap with the few parts that it had not yet reported.
        if (order == MessageOrder.StartedOver && (value == 0 || parts > Speed.Places + 1))
            return true;

        // A long step that ends just past zero is far more likely to have begun there.
        if (value is >= 0 and <= ControlSettings.PermitWindow && parts > 2 * ControlSettings.PermitWindow)
            return true;

        // Reports that have crossed on the way, or been lost, make up the permit's worth.
        var byTime = SpeedMargin * Speed.PartsIn(Now - counter.TrustedSince) + Speed.Places;
        if (parts > byTime + ControlSettings.PermitWindow)
            return true;

        // After a gap in the reports nearly any fall could be a wrap. It is taken for one only if it is a short step.
        var isAfterGap = Plc.IsSilent || Now - counter.ShownAt > line.Settings.Silence.TotalMicroseconds;
        var range =
            trusted is >= short.MinValue and <= ushort.MaxValue && status.Bits is null or 16 ? 1L << 16 : 1L << 32;
        return isAfterGap && parts > range / LastStretchShare;
    }

    private CounterReading Read(Counter counter, string name, long? value, bool isRestart, MachineSpeed? speed = null)
    {
        if (value is null || counter.IsFromBeforeReset(value, Now))
            return default;

        var before = counter.Trusted;
        var reading = counter.Read(new CounterSample(value.Value, Now, status.Bits, speed ?? Speed, isRestart));
        if (reading.Step == CounterStep.ConfirmedReset)
        {
            var reason = $"Its {name} counter went from {before} to {value}, which it cannot have counted.";
            line.Books.NoteReset(machine, reading.Parts, reason);
        }
        return reading;
    }

    /// <summary>What a job's started and finished counters have shown in this message.</summary>
    private readonly record struct LeadingCounters(
        CounterStep Step,
        long SuspectSince,
        bool AreInDoubt,
        bool IsRestart
    );
}
