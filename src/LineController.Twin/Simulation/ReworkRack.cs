namespace LineController.Twin.Simulation;

/// <summary>The parts that have been sent back to one operation. They take no place in its buffer.</summary>
/// <remarks>
/// Each is counted as ready in the operation's queues too, at the front, so that choosing a job need not know of racks.
/// </remarks>
internal sealed class ReworkRack
{
    // When each part was first loaded. A rack is served first, so it stays short.
    private readonly Queue<double> entryTimes = [];

    public TimedCount Parts { get; } = new();

    /// <summary>The parts that have been taken from it so far.</summary>
    public long Taken { get; private set; }

    public void Put(double enteredAt, double now)
    {
        entryTimes.Enqueue(enteredAt);
        Parts.Change(1, now);
    }

    /// <summary>Takes the first part, and gives the time at which that entered the plant.</summary>
    public double Take(double now)
    {
        Taken++;
        Parts.Change(-1, now);
        return entryTimes.Dequeue();
    }
}
