using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>What one word or bit has been seen to do while a device was probed.</summary>
internal sealed class ValueHistory(MemoryTag tag, long firstValue)
{
    public const int MostValuesOfState = 8;

    private const int WordMask = 0xFFFF;

    // In the arithmetic of a word, a larger step is one back.
    private const int LargestRise = short.MaxValue;

    private readonly SortedSet<long> values = [firstValue];
    private bool hasFallen;

    public MemoryTag Tag => tag;

    public long Value { get; private set; } = firstValue;

    public int Changes { get; private set; }

    /// <summary>How far a word has counted up, through any wrap, or how often a bit has risen.</summary>
    public long Rise { get; private set; }

    /// <summary>The values that it took, as far as they are few enough for a state.</summary>
    public IReadOnlyCollection<long> Values => values;

    public bool IsFlag => tag.Layout is FlagLayout;

    public bool IsCounter => !IsFlag && Changes >= 2 && !hasFallen;

    public static long NumberOf(object value) => (long)SignalValues.Number(value)!.Value;

    public void Take(long value)
    {
        if (value == Value)
            return;

        var step = IsFlag ? value : (value - Value) & WordMask;
        hasFallen |= step > LargestRise;
        Rise += step;
        Changes++;
        Value = value;
        if (values.Count <= MostValuesOfState)
            values.Add(value);
    }
}
