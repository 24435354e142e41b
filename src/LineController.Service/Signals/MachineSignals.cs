using LineController.Core.Live;

namespace LineController.Service.Signals;

/// <summary>
/// Turns one machine's raw values, whichever protocols bring them, into the statuses that a PLC would send in
/// LineController's own messages. So wraps, resets and silences are dealt with in one place for all protocols. This
/// class decides when to post a status, and <see cref="LatestReadings"/> what it says. Any thread may call it.
/// </summary>
internal sealed class MachineSignals(MachineMapping mapping, Action<LineInput> post, TimeProvider time)
{
    // Tags come one by one at first, and control should not begin on half of them.
    private static readonly TimeSpan LongestWaitForTags = TimeSpan.FromSeconds(2);

    // Statuses that only repeat the last one are thinned out to this, as each is a write to the journal.
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromMilliseconds(400);

    private readonly LatestReadings latest = new(mapping);
    private readonly ILookup<Tag, Signal> signalsByTag = mapping.Signals.ToLookup(signal => signal.Tag);
    private readonly Dictionary<Signal, SignalDecoder> decoders = mapping.Signals.ToDictionary(
        signal => signal,
        signal => new SignalDecoder(signal, time)
    );
    private readonly bool hasHeartbeat = mapping.FindSignal(SignalRole.Heartbeat) is not null;
    private readonly Signal? bufferLevel = mapping.FindSignal(SignalRole.BufferLevel);
    private readonly PulseWatch pulseWatch = new(time);
    private readonly Lock gate = new();
    private long? firstValueAt;
    private long? lastProofOfLifeAt;
    private PostedLevel? lastLevel;
    private bool heartbeatHasMoved;

    public MachineMapping Mapping { get; } = mapping;

    /// <summary>How many times its counters of loads have been seen to move.</summary>
    public long CountsSeen { get; private set; }

    /// <summary>
    /// Whether its pulses have lately gone unread for a while, so that parts may be missing from its count.
    /// </summary>
    public bool MayHaveMissedPulses
    {
        get
        {
            lock (gate)
                return pulseWatch.HadRecentGap;
        }
    }

    /// <summary>Takes readings that came together. None at all is the source's word that the machine lives.</summary>
    public void Take(IReadOnlyList<TagReading> readings)
    {
        lock (gate)
        {
            var change = Store(readings);
            heartbeatHasMoved |= change.HeartbeatMoved;
            if (firstValueAt is null && latest.HasAnyValue)
                firstValueAt = time.GetTimestamp();

            var provesLife = IsSignOfLife(readings, change) && HasEnoughTags();
            var isStatusDue = change.StatusChanged || (provesLife && IsRepeatDue());
            if (Mapping.HasStatus && isStatusDue)
                PostStatus(readings, provesLife);
            PostBufferLevel(readings);
        }
    }

    /// <summary>Each signal as it now stands.</summary>
    public IReadOnlyList<SignalView> Describe()
    {
        lock (gate)
            return [.. Mapping.Signals.Select(signal => latest.Describe(signal, heartbeatHasMoved))];
    }

    /// <summary>The newest reading of a signal, or null if there is none.</summary>
    public TagReading? Find(Signal signal)
    {
        lock (gate)
            return latest.Find(signal);
    }

    /// <inheritdoc cref="LatestReadings.PartsUntil"/>
    public long? PartsUntil(long value)
    {
        lock (gate)
            return latest.PartsUntil(value);
    }

    private Change Store(IReadOnlyList<TagReading> readings)
    {
        var change = default(Change);
        foreach (var (signal, decoder) in decoders)
        {
            if (decoder.EndOfHold() is { } dark)
                change = change.With(Store(signal, dark));
        }

        foreach (var reading in readings)
        {
            foreach (var signal in signalsByTag[reading.Tag].Where(signal => IsUsable(reading, signal)))
                change = change.With(Store(signal, decoders[signal].Decode(reading)));
        }
        return change;
    }

    private Change Store(Signal signal, TagReading reading)
    {
        if (signal.IsPulse)
            pulseWatch.Take(reading);

        var before = latest.Replace(signal, reading);
        var problemChanged = reading.Problem != before?.Problem;
        var hasMoved = before?.Value is not null && reading.Value is not null && !Equals(before.Value, reading.Value);
        if (hasMoved && signal.CountsLoads)
            CountsSeen++;

        if (signal.Role == SignalRole.Heartbeat)
            return new Change(StatusChanged: problemChanged, HeartbeatMoved: hasMoved);

        var differs = before is null || problemChanged || !Equals(before.Value, reading.Value);
        return new Change(StatusChanged: differs, HeartbeatMoved: false);
    }

    // A retained state is the present one if it is only sent on change. A retained count is not used, as the real one
    // would then be taken for a jump.
    private static bool IsUsable(TagReading reading, Signal signal) =>
        !reading.IsRetained || signal.IsReason || signal.Role is SignalRole.State or SignalRole.ServersUp;

    // A gateway goes on serving the last values of a PLC that is gone. So where there is a heartbeat, only its moving
    // shows that the PLC lives.
    private bool IsSignOfLife(IReadOnlyList<TagReading> readings, Change change) =>
        hasHeartbeat ? change.HeartbeatMoved : readings.All(reading => !reading.IsRetained);

    private bool HasEnoughTags()
    {
        if (firstValueAt is null)
            return false;
        return time.GetElapsedTime(firstValueAt.Value) >= LongestWaitForTags || latest.HasStateAndCounts;
    }

    private bool IsRepeatDue() =>
        lastProofOfLifeAt is null || time.GetElapsedTime(lastProofOfLifeAt.Value) >= RepeatInterval;

    private void PostStatus(IReadOnlyList<TagReading> readings, bool provesLife)
    {
        var sourceTime = readings.Max(reading => reading.IsRetained ? null : reading.SourceTime);
        var status = latest.ToStatus(provesLife, sourceTime);
        if (status.Contact is null)
            lastProofOfLifeAt = time.GetTimestamp();
        else if (status.Contact == Contact.Lost)
            lastProofOfLifeAt = null;
        post(status);
    }

    private void PostBufferLevel(IReadOnlyList<TagReading> readings)
    {
        if (bufferLevel is null || !readings.Any(reading => reading.Tag == bufferLevel.Tag))
            return;
        if (latest.WholeValue(bufferLevel) is not { } level)
            return;

        // A source that polls gives the same level many times a second.
        if (lastLevel?.Level == level && time.GetElapsedTime(lastLevel.At) < RepeatInterval)
            return;
        lastLevel = new PostedLevel(level, time.GetTimestamp());
        post(new BufferStatus(Mapping.Machine, level));
    }

    private sealed record PostedLevel(long Level, long At);

    /// <summary>What some readings have changed.</summary>
    private readonly record struct Change(bool StatusChanged, bool HeartbeatMoved)
    {
        public Change With(Change other) =>
            new(StatusChanged || other.StatusChanged, HeartbeatMoved || other.HeartbeatMoved);
    }
}
