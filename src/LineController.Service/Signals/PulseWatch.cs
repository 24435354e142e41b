namespace LineController.Service.Signals;

/// <summary>
/// Notices when a machine's pulses were not looked at for a while. A counter makes up for such a gap afterwards, but a
/// part that passed a sensor meanwhile is gone, and nothing else would show it.
/// </summary>
internal sealed class PulseWatch(TimeProvider time)
{
    // A poll that comes this much later than it was due is a gap too.
    private static readonly TimeSpan LongestDelay = TimeSpan.FromMilliseconds(750);

    // Long enough for someone to see it, and to check the books.
    private static readonly TimeSpan WarningLasts = TimeSpan.FromMinutes(10);

    private long? lastSeenAt;
    private long? gapEndedAt;
    private bool hasFailed;

    public bool HadRecentGap => gapEndedAt is { } ended && time.GetElapsedTime(ended) < WarningLasts;

    /// <param name="reading">Of one of the machine's pulses.</param>
    public void Take(TagReading reading)
    {
        if (reading.Value is null)
        {
            hasFailed = lastSeenAt is not null;
            return;
        }

        var isLate =
            reading is { IsPolled: true, Sampling: { } sampling }
            && lastSeenAt is { } seen
            && time.GetElapsedTime(seen) > sampling.SampledEvery + LongestDelay;
        lastSeenAt = time.GetTimestamp();
        if (hasFailed || isLate)
            gapEndedAt = lastSeenAt;
        hasFailed = false;
    }
}
