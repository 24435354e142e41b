using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LineController.Twin.Recursion;

/// <summary>Doubles that begin on a cache line, to be read as vectors. They start as zeros.</summary>
/// <remarks>.NET aligns objects to 8 bytes only, and a vector that straddles two lines is slow.</remarks>
internal readonly struct AlignedDoubles
{
    private const int CacheLineBytes = 64;

    private readonly double[] values;
    private readonly int first;

    public AlignedDoubles(int count)
    {
        values = GC.AllocateArray<double>(count + CacheLineBytes / sizeof(double), pinned: true);
        var address = Marshal.UnsafeAddrOfPinnedArrayElement(values, 0);
        first = (int)(-address & (CacheLineBytes - 1)) / sizeof(double);
    }

    public ref double this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref values[first + index];
    }

    /// <summary>Room for this many of a struct that consists of doubles.</summary>
    public static AlignedDoubles For<T>(int count)
        where T : struct => new(count * DoublesIn<T>());

    /// <summary>The doubles as an array of a struct. It must be the type that room was made for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T As<T>(int index = 0)
        where T : struct => ref Unsafe.As<double, T>(ref this[index * DoublesIn<T>()]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int DoublesIn<T>() => Unsafe.SizeOf<T>() / sizeof(double);
}
