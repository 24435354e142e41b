using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// One of the devices that share a connection, and how it has lately answered. While a request waits for a dead one,
/// the others wait too, and giving up early would not free a gateway's serial line. So a dead one is tried ever more
/// seldom.
/// </summary>
internal sealed class PolledUnit(int id, IReadOnlyList<MemoryTag> tags, TimeProvider time)
{
    public const string NotTriedYet = "It has not been asked yet.";

    private const int PollsRemembered = 20;

    // After the first, the second and each later failure that has kept others waiting.
    private static readonly TimeSpan[] Pauses =
    [
        TimeSpan.FromSeconds(3),
        TimeSpan.FromSeconds(10),
        TimeSpan.FromSeconds(30),
    ];

    private readonly UnitReader reader = new(tags);
    private readonly Queue<TimeSpan> pollLengths = [];
    private long failedAt;
    private int timesKeptOthersWaiting;

    public int Id => id;

    /// <summary>Why it does not answer. Null while it does.</summary>
    public string? Problem { get; private set; } = NotTriedYet;

    /// <summary>The longest that one of its recent polls took.</summary>
    public TimeSpan PollLength => pollLengths.DefaultIfEmpty().Max();

    private bool IsPaused =>
        timesKeptOthersWaiting > 0
        && time.GetElapsedTime(failedAt) < Pauses[Math.Min(timesKeptOthersWaiting, Pauses.Length) - 1];

    /// <summary>A reading for each of its tags, or none if it is not to be tried now.</summary>
    /// <param name="keepsOthersWaiting">Whether some other unit on the connection answers.</param>
    public async Task<List<TagReading>> PollAsync(DeviceConnection connection, bool keepsOthersWaiting)
    {
        if (keepsOthersWaiting && IsPaused)
            return [];

        try
        {
            await connection.OpenAsync();
            var startedAt = time.GetTimestamp();
            var readings = await reader.ReadAsync(connection);
            NoteAnswer(time.GetElapsedTime(startedAt));
            return readings;
        }
        catch (DeviceException error)
        {
            // When all fail together, the gateway is away, and each is wanted as soon as it is back.
            timesKeptOthersWaiting = keepsOthersWaiting ? timesKeptOthersWaiting + 1 : 0;
            return Fail(error.Message);
        }
    }

    /// <summary>Takes the unit for dead, and says so of each of its tags.</summary>
    public List<TagReading> Fail(string cause)
    {
        Problem = cause;
        failedAt = time.GetTimestamp();
        return [.. tags.Select(tag => TagReading.Failed(tag, cause))];
    }

    private void NoteAnswer(TimeSpan length)
    {
        Problem = null;
        timesKeptOthersWaiting = 0;
        pollLengths.Enqueue(length);
        if (pollLengths.Count > PollsRemembered)
            pollLengths.Dequeue();
    }
}
