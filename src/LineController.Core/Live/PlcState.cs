using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// What is known of one machine's PLC. Snapshots store it as JSON. Times are microseconds since 1970.
/// </summary>
internal sealed record PlcState
{
    // A stop that is over within this time is a contact bouncing, and no failure.
    private const long FlickerMicroseconds = 250_000;

    // How long a load may be in the machine's total before it shows in the counter of its job.
    private const long AssignMicroseconds = 2_000_000;

    /// <summary>What it last said, or <see cref="ReportedState.Up"/> if it never has.</summary>
    public ReportedState Said { get; set; } = ReportedState.Up;

    /// <summary>When that last changed.</summary>
    public long SaidSince { get; set; }

    public int? ServersUp { get; set; }

    /// <summary>Null until its first message.</summary>
    public long? HeardAt { get; set; }

    public bool IsSilent { get; set; } = true;

    /// <summary>It has said "blocked" at least once, so there is no need to guess when it is.</summary>
    public bool TellsBlocked { get; set; }

    public long LoadedAt { get; set; }

    public string? Problem { get; set; }

    /// <summary>Why it says that it is down.</summary>
    public string? Reason { get; set; }

    /// <summary>
    /// While it is down for planned maintenance: when that should be over, in <see cref="LiveState.Worked"/>.
    /// </summary>
    public long? MaintenanceEndsAt { get; set; }

    /// <summary>An operator has said that parts go past the machine.</summary>
    public bool IsBypassed { get; set; }

    /// <summary>For a manual bench or a bypassed machine: the state that is taken in place of any report.</summary>
    public ReportedState? Presumed { get; set; }

    /// <summary>What its totals would have lost through changes to the line file.</summary>
    public MachineTotals EarlierTotals { get; set; }

    /// <summary>The names of steps that it no longer does. Its PLC may go on reporting them.</summary>
    public string[] FormerSteps { get; set; } = [];

    public MachineWatch Watch { get; set; } = new();

    /// <summary>How far its clock was ahead of the service's when it last gave a time.</summary>
    public long Skew { get; set; }

    public long? DownSince { get; set; }

    /// <summary>The same by the PLC's own clock, if it gave a time.</summary>
    public long? DownSinceAtSource { get; set; }

    /// <summary>Stops that have ended, not counting flickers.</summary>
    public long Failures { get; set; }

    /// <summary>What a live machine can be seen to do. Snapshots store <see cref="Seconds"/> in this order.</summary>
    public static readonly MachineActivity[] TimedActivities =
    [
        MachineActivity.Working,
        MachineActivity.Starved,
        MachineActivity.Blocked,
        MachineActivity.Down,
        MachineActivity.Held,
        MachineActivity.Unknown,
        MachineActivity.Setup,
    ];

    /// <summary>Working time since control began, in seconds, for each of <see cref="TimedActivities"/>.</summary>
    public double[] Seconds
    {
        get;
        // A snapshot may be from a release that timed fewer activities.
        set => field = [.. value, .. new double[Math.Max(TimedActivities.Length - value.Length, 0)]];
    } = new double[TimedActivities.Length];

    /// <summary>What the good parts made since then should have taken at the nominal speed.</summary>
    public double GoodSeconds { get; set; }

    /// <summary>The same for all parts, scrap included.</summary>
    public double MadeSeconds { get; set; }

    public MachineGauges Gauges { get; init; } = new();

    public SequenceFilter Sequence { get; init; } = new();

    /// <summary>For a machine with several jobs: the count of all its loads, which its permit refers to.</summary>
    public Counter AllStarted { get; init; } = new();

    /// <summary>Loads that are in that count and in no job's yet, and since when.</summary>
    public long Unassigned { get; set; }

    public long UnassignedSince { get; set; }

    /// <summary>In the order of the machine's jobs.</summary>
    public required JobCounters[] Jobs { get; init; }

    public Decision? LastPermit { get; set; }

    /// <summary>Since when its permit has named the same part.</summary>
    public long OfferedAt { get; set; }

    /// <summary>
    /// Takes the state and the servers from a status. Either may come alone, and then outdates the other.
    /// </summary>
    public void TakeState(MachineStatus status, long now)
    {
        if (status.State is { } state)
        {
            var isPartlyUp = state != ReportedState.Down && ServersUp > 0;
            Say(state, now, status.SourceTime);
            ServersUp = status.ServersUp ?? (isPartlyUp ? ServersUp : null);
        }
        else if (status.ServersUp is { } serversUp)
        {
            var stateIfUp = Said == ReportedState.Down ? ReportedState.Up : Said;
            Say(serversUp == 0 ? ReportedState.Down : stateIfUp, now);
            ServersUp = serversUp;
        }
        Reason = Said == ReportedState.Down ? status.Reason ?? Reason : null;
    }

    /// <summary>The PLC has reported this state.</summary>
    /// <param name="sourceTime">When the PLC says that it came about.</param>
    public void Say(ReportedState state, long now, long? sourceTime = null)
    {
        if (state == ReportedState.Down && DownSince is null)
        {
            DownSince = now;
            DownSinceAtSource = sourceTime;
        }
        else if (state != ReportedState.Down && DownSince is not null)
        {
            EndStop(now, sourceTime);
        }

        if (state != Said)
            SaidSince = now;
        Said = state;
        TellsBlocked |= state == ReportedState.Blocked;
    }

    /// <summary>The machine has spent this working time on one activity.</summary>
    public void Spend(MachineActivity activity, double seconds, FailureClock clock)
    {
        Seconds[Array.IndexOf(TimedActivities, activity)] += seconds;

        // Maintenance, and a stall that the PLC does not own up to, are neither a cycle nor a repair.
        var isUnsaidStop = activity == MachineActivity.Down && Said != ReportedState.Down;
        var isPlannedStop = activity == MachineActivity.Down && MaintenanceEndsAt is not null;
        var isGuessed = activity == MachineActivity.Blocked && !TellsBlocked;
        Gauges.Spend(isUnsaidStop || isPlannedStop ? MachineActivity.Unknown : activity, seconds, clock, isGuessed);
    }

    /// <summary>
    /// Holds the new loads in the machine's total against those in its jobs' counters. Tags change one at a time, so
    /// the two may differ for a moment. A difference that lasts is a part of no job, or one that a reset swallowed.
    /// </summary>
    public void Assign(long loads, long loadsOfJobs, long now)
    {
        if (loads != loadsOfJobs || IsSilent)
        {
            Unassigned += loads - loadsOfJobs;
            UnassignedSince = now;
        }
        else if (now - UnassignedSince > AssignMicroseconds)
        {
            Unassigned = 0;
        }
    }

    /// <summary>The service has started again, and has yet to hear from the PLC.</summary>
    public void Resume()
    {
        IsSilent = true;

        // Whatever was permitted before has long run out, so there is nothing to take back.
        if (LastPermit is not null)
            LastPermit = LastPermit with { TtlMs = 0 };

        foreach (var counter in Counters())
            counter.ForgetLateSample();
    }

    public IEnumerable<Counter> Counters() => Jobs.SelectMany(job => job.All()).Append(AllStarted);

    /// <summary>It has been given more jobs, and its PLC does not yet count them apart.</summary>
    public bool IsCountingAsOneJob() => Array.Exists(Jobs, job => job.FormerName == JobCounters.Totals);

    /// <summary>The machine's parts so far: the PLC's first counts and every part since.</summary>
    public MachineTotals TotalsOf(Machine machine)
    {
        var totals = EarlierTotals;
        foreach (var job in Jobs)
        {
            var started = machine.IsManual ? job.Passed : job.Loads().Total * machine.PartsPerCount;
            var finished = machine.IsManual ? job.Passed : job.Outputs().Total * machine.PartsPerCount;
            totals = totals.Plus(new MachineTotals(started, finished, job.Scrapped.Total * machine.PartsPerCount));
        }
        return totals;
    }

    /// <summary>The failures so far, with the one that is going on.</summary>
    public long FailuresBy(long now) => Failures + (IsFailureBy(now) ? 1 : 0);

    /// <summary>What it last said, for as long as that can be believed.</summary>
    public ReportedState Condition() => Presumed ?? (IsSilent ? ReportedState.Unknown : Said);

    /// <summary>How many of the machine's servers to plan with.</summary>
    public int ServersUpOutOf(int servers)
    {
        if (Condition() is ReportedState.Unknown or ReportedState.Down)
            return 0;
        return Presumed is null ? Math.Min(ServersUp ?? servers, servers) : servers;
    }

    /// <summary>When it will count as silent unless it reports before. Null if it does already.</summary>
    public long? SilentAt(TimeSpan silence) => IsSilent ? null : HeardAt + (long)silence.TotalMicroseconds;

    /// <summary>What the counter that the PLC holds against its permit most likely shows now.</summary>
    public long ShownStarted() =>
        AllStarted.Trusted is not null ? AllStarted.Shown() : Jobs.Sum(job => job.Loads().Shown());

    private bool IsFailureBy(long now) => now - DownSince >= FlickerMicroseconds && !IsOnlyMaintenance();

    // Maintenance may follow a repair with no time up in between.
    private bool IsOnlyMaintenance() =>
        MaintenanceEndsAt is not null && Gauges.Repairs.Current * 1e6 < FlickerMicroseconds;

    private void EndStop(long now, long? sourceTime)
    {
        // Samples that were queued arrive together, so only their own times show how long a short stop lasted.
        var wasFailure = IsFailureBy(now) || sourceTime - DownSinceAtSource >= FlickerMicroseconds;
        wasFailure &= !IsOnlyMaintenance();
        if (wasFailure)
            Failures++;
        Gauges.Repaired(wasFailure);
        DownSince = null;
        MaintenanceEndsAt = null;
    }
}
