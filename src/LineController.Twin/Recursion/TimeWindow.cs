using System.Runtime.CompilerServices;

namespace LineController.Twin.Recursion;

/// <summary>The stretch of working time that a run measures. The run ends with it.</summary>
internal readonly record struct TimeWindow(double From, double Until)
{
    public double Length => Until - From;

    /// <summary>The nearest time in the window. Between two such times lies the part of a span that counts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Clamp(double time) => double.MinNative(double.MaxNative(time, From), Until);
}
