using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LineController.Twin.Recursion;

/// <summary>Two lanes. Where the processor has no vectors at all, .NET works them out one by one.</summary>
internal readonly struct Lanes128(Vector128<double> vector) : ILanes<Lanes128>
{
    private readonly Vector128<double> vector = vector;

    public static int Count => Vector128<double>.Count;

    public double this[int lane] => vector[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left.vector + right.vector);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left.vector - right.vector);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 All(double value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Max(Lanes128 left, Lanes128 right) => new(Vector128.MaxNative(left.vector, right.vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Min(Lanes128 left, Lanes128 right) => new(Vector128.MinNative(left.vector, right.vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint WhereLess(Lanes128 left, Lanes128 right) =>
        Vector128.LessThan(left.vector, right.vector).ExtractMostSignificantBits();

    // A blend is much quicker than WithElement, which goes through memory.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 With(int lane, double value)
    {
        var isChosen = Vector128.Equals(Vector128<long>.Indices, Vector128.Create((long)lane)).AsDouble();
        return new(Vector128.ConditionalSelect(isChosen, Vector128.Create(value), vector));
    }
}
