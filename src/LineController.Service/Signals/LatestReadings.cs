using LineController.Core.Live;

namespace LineController.Service.Signals;

/// <summary>The newest reading of each of one machine's signals, and what they mean together.</summary>
internal sealed class LatestReadings(MachineMapping mapping)
{
    private readonly Dictionary<Signal, TagReading> readings = [];
    private readonly List<Signal> flags =
    [
        .. mapping.Signals.Where(signal => signal.Flag is not null).OrderBy(signal => signal.Flag),
    ];

    public bool HasAnyValue => readings.Values.Any(reading => reading.Value is not null);

    /// <summary>Each signal that control depends on has been heard of.</summary>
    public bool HasStateAndCounts =>
        mapping
            .Signals.Where(signal => signal.Role == SignalRole.State || signal.CountsLoads)
            .All(signal => readings.ContainsKey(signal));

    /// <summary>Keeps a reading, and returns the one that it replaces.</summary>
    public TagReading? Replace(Signal signal, TagReading reading)
    {
        var before = readings.GetValueOrDefault(signal);
        readings[signal] = reading;
        return before;
    }

    /// <summary>Null if the signal has not been heard of.</summary>
    public TagReading? Find(Signal signal) => readings.GetValueOrDefault(signal);

    /// <summary>Null if the signal is not mapped, has no value, or has one that is not a whole number.</summary>
    public long? WholeValue(Signal? signal) => Value(signal) is { } value ? SignalValues.Whole(value) : null;

    /// <summary>
    /// How far its counter of loads is from a value, in the counter's own arithmetic. Null if it has none.
    /// </summary>
    public long? PartsUntil(long value)
    {
        var counter = mapping.FindSignal(SignalRole.Started) ?? mapping.FindSignal(SignalRole.Finished);
        if (value - WholeValue(counter) is not { } parts)
            return null;
        return CounterType(counter!) is { } type ? (type with { IsSigned = true }).Wrap(parts) : parts;
    }

    /// <param name="provesLife">The readings that led to this status show that the PLC is there.</param>
    /// <param name="sourceTime">When the PLC says that they changed.</param>
    public MachineStatus ToStatus(bool provesLife, DateTimeOffset? sourceTime)
    {
        var faulty = mapping.Signals.Where(signal => !signal.IsReason && Problem(signal) is not null).ToList();
        var counts = Counts(step: null);
        var counters = mapping.Signals.Where(signal => signal.IsCounter);
        return new MachineStatus(mapping.Machine)
        {
            State = State(),
            Reason = State() == ReportedState.Down ? ReasonIn(mapping.FindSignal(SignalRole.Reason)) : null,
            ScrapReason = ReasonIn(mapping.FindSignal(SignalRole.ScrapReason)),
            ServersUp = (int?)WholeValue(mapping.FindSignal(SignalRole.ServersUp)),
            Started = counts.Started,
            Finished = counts.Finished,
            Scrapped = counts.Scrapped,
            Reworked = counts.Reworked,
            Skipped = counts.Skipped,
            Steps = CountsByStep(),
            Bits = counters.Min(counter => CounterType(counter)?.Bits),
            LagMs = (int?)counters.Max(counter => Find(counter)?.Sampling?.LongestDelay.TotalMilliseconds),
            IsPaced = mapping.IsPaced ? true : null,
            SourceTime = (sourceTime - DateTimeOffset.UnixEpoch)?.Ticks / TimeSpan.TicksPerMicrosecond,
            Contact = ClassifyContact(faulty, provesLife),
            Problem = faulty.Count > 0 ? $"{faulty[0].Name}: {Problem(faulty[0])}" : null,
        };
    }

    public SignalView Describe(Signal signal, bool heartbeatHasMoved)
    {
        var value = Value(signal);
        var problem = Problem(signal);
        if (value is null)
            problem ??= "Nothing has come yet.";
        if (signal.Role == SignalRole.Heartbeat && !heartbeatHasMoved)
            problem ??= "It has not changed yet.";

        var meaning = problem ?? DescribeGoodValue(signal);
        return new SignalView(signal.Name, signal.Origin, value, meaning, IsGood: problem is null);
    }

    private string DescribeGoodValue(Signal signal) =>
        signal.Role switch
        {
            SignalRole.State => SiteSyntax.Word(State() ?? ReportedState.Unknown),
            SignalRole.Heartbeat => "beating",
            SignalRole.Reason or SignalRole.ScrapReason => ReasonIn(signal) ?? "no reason",
            SignalRole.ServersUp => $"{WholeValue(signal)} up",
            SignalRole.BufferLevel => $"{WholeValue(signal)} waiting",
            _ => DescribeCount(signal),
        };

    private string DescribeCount(Signal counter)
    {
        var count = WholeValue(counter);
        var parts = count == 1 ? "1 part" : $"{count} parts";
        var bits = CounterType(counter)?.Bits;
        return bits < 64 ? $"{parts}, wraps at {bits} bits" : parts;
    }

    // Null means that the machine is in contact.
    private Contact? ClassifyContact(List<Signal> faulty, bool provesLife)
    {
        if (faulty.Exists(LosesContact))
            return Contact.Lost;
        return provesLife ? null : Contact.Unproven;
    }

    // A machine can be controlled without its buffer's level, and it can be held when its state has no meaning. Without
    // its counts, neither is possible.
    private bool LosesContact(Signal faulty) =>
        faulty.Role switch
        {
            SignalRole.BufferLevel => false,
            SignalRole.State => readings[faulty].Problem is not null,
            _ => true,
        };

    // Null if the signal is in order, or has not been heard of yet.
    private string? Problem(Signal signal)
    {
        if (!readings.TryGetValue(signal, out var reading))
            return null;
        if (reading.Problem is not null)
            return reading.Problem;
        if (reading.Value is not { } value)
            return "It has no value.";

        if (signal is { Role: SignalRole.State, Flag: null } && mapping.States.Meaning(value) is null)
            return $"{SignalValues.Show(value)} is not mapped. Add it to the state's map in the site file.";

        var mustBeWhole = signal.Role is not (SignalRole.State or SignalRole.Heartbeat) && !signal.IsReason;
        if (mustBeWhole && SignalValues.Whole(value) is null)
            return $"{SignalValues.Show(value)} is not a whole number.";
        return null;
    }

    private ReportedState? State()
    {
        if (flags.Count > 0)
            return StateFromFlags();
        if (Value(mapping.FindSignal(SignalRole.State)) is not { } value)
            return null;
        return mapping.States.Meaning(value) ?? ReportedState.Unknown;
    }

    private string? ReasonIn(Signal? signal) =>
        Value(signal) is { } code
            ? signal!.Names?.GetValueOrDefault(SignalValues.Key(code)) ?? SignalValues.Reason(code)
            : null;

    // Null while a flag that could overrule the rest has no value.
    private ReportedState? StateFromFlags()
    {
        foreach (var flag in flags)
        {
            if (Value(flag) is not bool stands)
                return null;
            if (stands)
                return StateMap.Meaning(flag.Flag!.Value);
        }
        return mapping.States.WithNoFlag;
    }

    private Dictionary<string, StepCounters>? CountsByStep()
    {
        var steps = mapping.Signals.Select(signal => signal.Step).OfType<string>();
        var counts = steps.Distinct().ToDictionary(step => step, Counts);
        return counts.Count > 0 ? counts : null;
    }

    private StepCounters Counts(string? step) =>
        new(
            WholeValue(mapping.FindSignal(SignalRole.Started, step)),
            WholeValue(mapping.FindSignal(SignalRole.Finished, step)),
            WholeValue(mapping.FindSignal(SignalRole.Scrapped, step)),
            WholeValue(mapping.FindSignal(SignalRole.Reworked, step)),
            WholeValue(mapping.FindSignal(SignalRole.Skipped, step))
        );

    private IntegerType? CounterType(Signal counter)
    {
        if (mapping.Counter is not null)
            return mapping.Counter;

        var typeName = readings.GetValueOrDefault(counter)?.Type;
        return typeName is null ? null : IntegerType.Named(typeName);
    }

    private object? Value(Signal? signal) => signal is null ? null : readings.GetValueOrDefault(signal)?.Value;
}
