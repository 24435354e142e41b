using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LineController.Twin.Recursion;

/// <summary>Four lanes, for processors with AVX2.</summary>
internal readonly struct Lanes256(Vector256<double> vector) : ILanes<Lanes256>
{
    private readonly Vector256<double> vector = vector;

    public static int Count => Vector256<double>.Count;

    public double this[int lane] => vector[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left.vector + right.vector);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left.vector - right.vector);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 All(double value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Max(Lanes256 left, Lanes256 right) => new(Vector256.MaxNative(left.vector, right.vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Min(Lanes256 left, Lanes256 right) => new(Vector256.MinNative(left.vector, right.vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint WhereLess(Lanes256 left, Lanes256 right) =>
        Vector256.LessThan(left.vector, right.vector).ExtractMostSignificantBits();

    // A blend is much quicker than WithElement, which goes through memory.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 With(int lane, double value)
    {
        var isChosen = Vector256.Equals(Vector256<long>.Indices, Vector256.Create((long)lane)).AsDouble();
        return new(Vector256.ConditionalSelect(isChosen, Vector256.Create(value), vector));
    }
}
