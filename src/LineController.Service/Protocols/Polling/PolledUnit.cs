using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// One of the devices that share a connection, and how it has lately answered. While a request waits for a dead one,
/// the others wait too. So a dead one is tried seldom, and mostly for no longer than it used to need.
/// </summary>
internal sealed class PolledUnit(int id, IReadOnlyList<MemoryTag> tags, DeviceSettings settings, TimeProvider time)
{
    public const string NotTriedYet = "It has not been asked yet.";

    private const int PollsRemembered = 20;
    private const int BriefTriesPerFullOne = 14;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan BriefestTry = TimeSpan.FromMilliseconds(50);

    private readonly UnitReader reader = new(tags);
    private readonly Queue<TimeSpan> pollLengths = [];
    private long failedAt;
    private int failuresInRow;

    public int Id => id;

    /// <summary>Why it does not answer. Null while it does.</summary>
    public string? Problem { get; private set; } = NotTriedYet;

    /// <summary>The longest that one of its recent polls took.</summary>
    public TimeSpan PollLength => pollLengths.DefaultIfEmpty().Max();

    /// <summary>A reading for each of its tags, or none if it is not to be tried now.</summary>
    /// <param name="keepsOthersWaiting">Whether some other unit on the connection answers.</param>
    public async Task<List<TagReading>> PollAsync(DeviceConnection connection, bool keepsOthersWaiting)
    {
        var isSpared = keepsOthersWaiting && failuresInRow > 0;
        if (isSpared && time.GetElapsedTime(failedAt) < RetryInterval)
            return [];

        try
        {
            await connection.OpenAsync();
            var startedAt = time.GetTimestamp();
            var isBrief = isSpared && failuresInRow % (BriefTriesPerFullOne + 1) != 0;
            var readings = await reader.ReadAsync(connection, isBrief ? BriefTimeout() : null);
            NoteAnswer(time.GetElapsedTime(startedAt));
            return readings;
        }
        catch (DeviceException error)
        {
            return Fail(error.Message);
        }
    }

    /// <summary>Takes the unit for dead, and says so of each of its tags.</summary>
    public List<TagReading> Fail(string cause)
    {
        Problem = cause;
        failedAt = time.GetTimestamp();
        failuresInRow++;
        return [.. tags.Select(tag => TagReading.Failed(tag, cause))];
    }

    private TimeSpan BriefTimeout() =>
        TimeSpan.FromTicks(Math.Clamp(2 * PollLength.Ticks, BriefestTry.Ticks, settings.Timeout.Ticks));

    private void NoteAnswer(TimeSpan length)
    {
        Problem = null;
        failuresInRow = 0;
        pollLengths.Enqueue(length);
        if (pollLengths.Count > PollsRemembered)
            pollLengths.Dequeue();
    }
}
