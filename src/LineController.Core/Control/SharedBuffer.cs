using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>A running count of the free places in a finite buffer, which several operations may feed.</summary>
internal sealed class SharedBuffer(StationBuffer buffer, TrackedOperation[] operations)
{
    public TrackedOperation[] Feeders { get; } = [.. buffer.Feeders.Select(feeder => operations[feeder.Index])];

    /// <summary>Parts can come into it past an optional step.</summary>
    public bool TakesSkippedParts { get; } = buffer.Feeders.Any(feeder => feeder.IsOptional);

    /// <summary>The places that are neither taken nor reserved.</summary>
    public long Free { get; set; } = buffer.Places;

    /// <summary>The same, if every permit that is out were used.</summary>
    public long Unclaimed { get; set; } = buffer.Places;

    /// <summary>A machine has been refused a job for lack of a place here.</summary>
    public bool IsAwaited { get; set; }
}

/// <summary>One operation's part of a <see cref="SharedBuffer"/>.</summary>
internal sealed class BufferShare
{
    private int claims;

    public BufferShare(SharedBuffer buffer, int reserved)
    {
        Buffer = buffer;
        Reserved = reserved;
        AddToCounts(-1);
    }

    public SharedBuffer Buffer { get; }

    /// <summary>The places that are kept for it alone.</summary>
    public int Reserved { get; }

    /// <summary>By its parts that wait, and by those that are still on its machines.</summary>
    public long Taken { get; private set; }

    /// <summary>The places that are neither taken nor reserved for another operation.</summary>
    public long Free => Buffer.Free + Math.Max(Reserved - Taken, 0);

    /// <summary>The same, if every permit that is out were used.</summary>
    public long Unclaimed => Buffer.Unclaimed + Math.Max(Reserved - Taken - claims, 0);

    public void SetTaken(long taken)
    {
        AddToCounts(1);
        Taken = taken;
        AddToCounts(-1);
    }

    public void AddClaims(int permits)
    {
        AddToCounts(1);
        claims += permits;
        AddToCounts(-1);
    }

    // The operation keeps from the others what it has taken, and at least what is reserved for it.
    private void AddToCounts(int sign)
    {
        Buffer.Free += sign * Math.Max(Taken, Reserved);
        Buffer.Unclaimed += sign * Math.Max(Taken + claims, Reserved);
    }
}
