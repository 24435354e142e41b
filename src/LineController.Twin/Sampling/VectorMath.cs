using System.Numerics;
using System.Runtime.CompilerServices;

namespace LineController.Twin.Sampling;

/// <summary>The logarithm and the exponential function on vectors, to within a few units in the last place.</summary>
/// <remarks>
/// .NET's own use a fused multiply-add where the processor has one, so their last bits differ from one computer to the
/// next. These use only operations that every processor rounds alike.
/// </remarks>
internal static class VectorMath
{
    private const int FractionBits = 52;

    // The natural logarithm of 2 in two parts. The first is short enough for its products with an exponent to be exact.
    private const double LogOfTwoHigh = 0.693145751953125;
    private const double LogOfTwoLow = 1.4286068203094173e-6;
    private const double SquareRootOfHalf = 0.7071067811865476;

    // Adding this rounds a number to a whole one, which is then in the low bits of the sum.
    private const double RoundingShift = 1.5 * (1L << FractionBits);

    // Beyond this, the exponential function is outside the range of ordinary doubles.
    private const double LargestPower = 700;

    /// <summary>The natural logarithm of numbers that are positive, finite and not subnormal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Log(Vector<double> values)
    {
        // Each value is split into a power of two and a factor between √½ and √2.
        var bits = Vector.AsVectorInt64(values);
        var exponentBits = (bits - Vector.AsVectorInt64(Vector.Create(SquareRootOfHalf))) >> FractionBits;
        var factor = Vector.AsVectorDouble(bits - (exponentBits << FractionBits));
        var shift = Vector.Create(RoundingShift);
        var exponent = Vector.AsVectorDouble(Vector.AsVectorInt64(shift) + exponentBits) - shift;

        // ln f = 2(s + s³/3 + s⁵/5 + ...), where s = (f − 1)/(f + 1).
        var ratio = (factor - Vector<double>.One) / (factor + Vector<double>.One);
        var square = ratio * ratio;
        var series = Vector.Create(2.0 / 19);
        series = series * square + Vector.Create(2.0 / 17);
        series = series * square + Vector.Create(2.0 / 15);
        series = series * square + Vector.Create(2.0 / 13);
        series = series * square + Vector.Create(2.0 / 11);
        series = series * square + Vector.Create(2.0 / 9);
        series = series * square + Vector.Create(2.0 / 7);
        series = series * square + Vector.Create(2.0 / 5);
        series = series * square + Vector.Create(2.0 / 3);
        series = series * square + Vector.Create(2.0);
        return exponent * LogOfTwoHigh + (ratio * series + exponent * LogOfTwoLow);
    }

    /// <summary>e to these powers, which are first brought within ±700.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Exp(Vector<double> powers)
    {
        // The result is a whole power of two, times e to a rest of at most (ln 2)/2.
        var limited = Vector.ClampNative(powers, Vector.Create(-LargestPower), Vector.Create(LargestPower));
        var shift = Vector.Create(RoundingShift);
        var shifted = limited * (1 / (LogOfTwoHigh + LogOfTwoLow)) + shift;
        var exponent = shifted - shift;
        var rest = limited - exponent * LogOfTwoHigh - exponent * LogOfTwoLow;

        // The Taylor series, whose coefficients are one over the factorials.
        var series = Vector.Create(1.0 / 479_001_600);
        series = series * rest + Vector.Create(1.0 / 39_916_800);
        series = series * rest + Vector.Create(1.0 / 3_628_800);
        series = series * rest + Vector.Create(1.0 / 362_880);
        series = series * rest + Vector.Create(1.0 / 40_320);
        series = series * rest + Vector.Create(1.0 / 5_040);
        series = series * rest + Vector.Create(1.0 / 720);
        series = series * rest + Vector.Create(1.0 / 120);
        series = series * rest + Vector.Create(1.0 / 24);
        series = series * rest + Vector.Create(1.0 / 6);
        series = series * rest + Vector.Create(1.0 / 2);
        series = series * rest + Vector<double>.One;
        series = series * rest + Vector<double>.One;
        var exponentBits = Vector.AsVectorInt64(shifted) << FractionBits;
        return Vector.AsVectorDouble(Vector.AsVectorInt64(series) + exponentBits);
    }
}
