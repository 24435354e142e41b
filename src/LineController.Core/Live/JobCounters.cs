using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>A PLC's counters for one job, and what follows from them. Snapshots store them as JSON.</summary>
internal sealed record JobCounters
{
    /// <summary>The name under which a machine with one job counts it. No step has it.</summary>
    public const string Totals = "";

    public Counter Started { get; init; } = new();

    public Counter Finished { get; init; } = new();

    public Counter Scrapped { get; init; } = new();

    /// <summary>Null until it has been read, which it is only for a step that sends parts back.</summary>
    public Counter? Reworked { get; set; }

    /// <summary>Null until it has been read, which it is only for a step that parts go past.</summary>
    public Counter? Skipped { get; set; }

    /// <summary>Parts on the machine, as the controller has been told.</summary>
    public int InWork { get; set; }

    /// <summary>
    /// After a change of the routes: the name under which the PLC counted the job before, until it uses the new one.
    /// </summary>
    public string? FormerName { get; set; }

    /// <summary>The good parts that have been through it as a manual bench.</summary>
    public long Passed { get; set; }

    /// <summary>When it last loaded, in <see cref="LiveState.Worked"/>.</summary>
    public long LoadedAt { get; set; }

    /// <summary>How often the machine has not loaded this job when told to, since it last did.</summary>
    public Retry PassedOver { get; set; } = new();

    /// <summary>The parts that were last taken to be gone from the machine, and may yet come out.</summary>
    public int GivenUp { get; set; }

    /// <summary>A tally of the parts that have lately gone from it uncounted.</summary>
    public double Vanished { get; set; }

    /// <summary>When a part of it last went in or came out, in the same time.</summary>
    public long MovedAt { get; set; }

    /// <summary>Whether its part stays on the machine while those of other jobs come out.</summary>
    public Suspicion LeftBehind { get; set; } = new();

    public Suspicion BelowZero { get; set; } = new();

    public long LoadsSinceOutput { get; set; }

    public long OutputsSinceLoad { get; set; }

    public DeadCounters Dead { get; set; }

    /// <summary>The parts that have been booked for the dead counters.</summary>
    public long StoodIn { get; set; }

    /// <summary>A counter has been reset since the last load, and may have swallowed a part.</summary>
    public bool IsUnsure { get; set; }

    /// <summary>With only one of the two counters, each part is taken to be loaded and finished at once.</summary>
    public bool HasBoth() => Started.Trusted is not null && Finished.Trusted is not null;

    /// <summary>Its loads are counted as they happen.</summary>
    public bool ShowsLoads() => Started.Trusted is not null && Dead is DeadCounters.None or DeadCounters.Finished;

    /// <summary>Its output is counted as it happens.</summary>
    public bool ShowsOutputs() => Finished.Trusted is not null && Dead != DeadCounters.Finished;

    /// <summary>The counters tell whether a part is on the machine.</summary>
    public bool ShowsContents() => HasBoth() && Dead == DeadCounters.None;

    public bool IsInDoubt() =>
        (Started.Suspect ?? Finished.Suspect ?? Scrapped.Suspect ?? Reworked?.Suspect ?? Skipped?.Suspect) is not null;

    public IEnumerable<Counter> All() => new[] { Started, Finished, Scrapped, Reworked, Skipped }.OfType<Counter>();

    /// <summary>The counter that stands for the parts loaded.</summary>
    public Counter Loads() => Started.Trusted is null ? Finished : Started;

    /// <summary>The counter that stands for the good parts out.</summary>
    public Counter Outputs() => Finished.Trusted is null ? Started : Finished;

    /// <summary>The parts on the machine by the counters alone. Null if they cannot have begun together.</summary>
    public int? Unfinished(Machine machine)
    {
        var counts = Started.Trusted - Finished.Trusted - (Scrapped.Trusted ?? 0) - (Reworked?.Trusted ?? 0);
        if (counts < 0 && machine.CounterBits is { } bits and < 64)
            counts &= (1L << bits) - 1;
        return counts >= 0 && counts <= machine.Places / machine.PartsPerCount
            ? (int)counts * machine.PartsPerCount
            : null;
    }

    /// <summary>The counters are read from elsewhere from now on, where they stand at these values.</summary>
    public void Rebase(StepCounters counts, long now)
    {
        Started.Rebase(counts.Started, now);
        Finished.Rebase(counts.Finished, now);
        Scrapped.Rebase(counts.Scrapped, now);
        Reworked?.Rebase(counts.Reworked, now);
        Skipped?.Rebase(counts.Skipped, now);
    }
}
