namespace LineController.Service.Signals;

/// <summary>Takes one signal's value out of its tag's: a bit of a word, a flag, or a count of pulses.</summary>
internal sealed class SignalDecoder(Signal signal, TimeProvider time)
{
    private bool? wasHigh;
    private long pulses;

    // For a lamp that is dark and still counts as lit: the reading that says so, and when it went dark.
    private TagReading? heldBack;
    private long wentDarkAt;

    /// <summary>The reading as it is meant for the signal. Call it once for each, in order.</summary>
    public TagReading Decode(TagReading reading)
    {
        var isFlag = signal.IsPulse || signal.Flag is not null;
        if (signal.Bit is null && !isFlag)
            return reading;

        var isHigh = reading.Value is null ? null : IsHigh(reading.Value);
        if (isHigh is true && wasHigh is false)
            pulses++;
        var hasGoneDark = isHigh is false && wasHigh is true;

        // A pulse that was low before a gap and is high after it has risen at least once.
        wasHigh = signal.IsPulse ? isHigh ?? wasHigh : isHigh;
        if (isHigh is not false)
            heldBack = null;

        if (reading.Value is null)
            return reading;
        if (isHigh is null)
        {
            var expected = signal.Bit is null ? "a flag" : "a whole number, so it has no bits";
            return TagReading.Failed(reading.Tag, $"{SignalValues.Show(reading.Value)} is not {expected}.");
        }
        var decoded = reading with { Value = signal.IsPulse ? (double)pulses : isHigh.Value, Type = null };
        if (hasGoneDark && signal.Hold > TimeSpan.Zero)
        {
            heldBack = decoded;
            wentDarkAt = time.GetTimestamp();
        }
        return heldBack is null ? decoded : decoded with { Value = true };
    }

    /// <summary>
    /// The reading that a lamp is dark, once it has been for too long to be flashing. Otherwise null.
    /// </summary>
    public TagReading? EndOfHold()
    {
        if (heldBack is not { } dark || time.GetElapsedTime(wentDarkAt) < signal.Hold)
            return null;
        heldBack = null;
        return dark with { SourceTime = null };
    }

    private bool? IsHigh(object value)
    {
        if (signal.Bit is { } bit)
            return SignalValues.Whole(value) is { } word ? ((word >> bit & 1) == 1) != signal.IsInverted : null;
        return SignalValues.Number(value) is { } number ? (number != 0) != signal.IsInverted : null;
    }
}
