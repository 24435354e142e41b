namespace LineController.Twin.Recursion;

/// <summary>How one stage spent the window of one run.</summary>
/// <param name="BufferArea">The level of the buffer in front of it, integrated over time.</param>
internal readonly record struct StageTotals(
    double Working,
    double Starved,
    double Blocked,
    double Held,
    double Down,
    double BufferArea
);
