namespace LineController.Service.Protocols.Polling;

/// <summary>A part of a device's memory that one request can read from.</summary>
/// <param name="Name">What the bridge calls it, such as holding or DB.</param>
/// <param name="CellBytes">
/// How many bytes the bridge gives for each address: two for a register, and otherwise one.
/// </param>
/// <param name="MostCells">The most that one request may be for.</param>
internal sealed record MemoryArea(string Name, int CellBytes, int MostCells)
{
    /// <summary>The unit id behind a Modbus gateway. The devices of one source are told apart by it.</summary>
    public int Unit { get; init; }

    /// <summary>The number of an S7 data block.</summary>
    public int Block { get; init; }

    /// <summary>Each cell is one bit, as a coil is.</summary>
    public bool HoldsBits { get; init; }
}

/// <summary>Neighbouring cells of one area.</summary>
internal readonly record struct MemoryRange(MemoryArea Area, int Start, int Count)
{
    /// <summary>The first cell after it.</summary>
    public int End => Start + Count;

    public int ByteCount => Count * Area.CellBytes;

    public bool Overlaps(MemoryRange other) => Area == other.Area && Start < other.End && other.Start < End;

    /// <summary>The shortest range that holds this one and another of the same area.</summary>
    public MemoryRange Joined(MemoryRange other)
    {
        var start = Math.Min(Start, other.Start);
        return new MemoryRange(Area, start, Math.Max(End, other.End) - start);
    }

    /// <summary>Of the bytes of this range, those of a range within it.</summary>
    public Span<byte> Slice(byte[] bytes, MemoryRange part) =>
        bytes.AsSpan((part.Start - Start) * Area.CellBytes, part.ByteCount);
}
