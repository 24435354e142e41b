using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LineController.Twin.Recursion;

/// <summary>Eight lanes, for processors with AVX-512.</summary>
internal readonly struct Lanes512(Vector512<double> vector) : ILanes<Lanes512>
{
    private readonly Vector512<double> vector = vector;

    public static int Count => Vector512<double>.Count;

    public double this[int lane] => vector[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left.vector + right.vector);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left.vector - right.vector);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 All(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Max(Lanes512 left, Lanes512 right) => new(Vector512.MaxNative(left.vector, right.vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Min(Lanes512 left, Lanes512 right) => new(Vector512.MinNative(left.vector, right.vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint WhereLess(Lanes512 left, Lanes512 right) =>
        (uint)Vector512.LessThan(left.vector, right.vector).ExtractMostSignificantBits();

    // A blend is much quicker than WithElement, which goes through memory.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 With(int lane, double value)
    {
        var isChosen = Vector512.Equals(Vector512<long>.Indices, Vector512.Create((long)lane)).AsDouble();
        return new(Vector512.ConditionalSelect(isChosen, Vector512.Create(value), vector));
    }
}
