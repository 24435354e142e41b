using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LineController.Core.Control;

/// <summary>A fixed number of timers, each in a numbered slot, and which of them is due first.</summary>
/// <remarks>
/// It is a tournament tree: each node holds the smaller key of its two children. A heap's branches would cost more than
/// the rest of a simulated event. A key is a time with the slot's number in its last bits, so one comparison orders by
/// time and then by slot. Times that differ only in those bits (one part in 10^12) count as equal.
/// </remarks>
internal readonly struct TimerTree
{
    // The key of a timer that is not set. Infinity with a slot number in its last bits would be NaN.
    private const double Never = 1e300;

    // The children of node n are 2n and 2n + 1, and the leaves are the second half of the array.
    private const int Root = 1;
    private readonly double[] keys;

    // By slot, with all their bits.
    private readonly double[] times;
    private readonly long slotMask;

    public TimerTree(int slots)
    {
        var leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(slots, 2));
        slotMask = leaves - 1;
        keys = new double[2 * leaves];
        times = new double[leaves];
        Array.Fill(keys, KeyOf(0, Never));
        Array.Fill(times, double.PositiveInfinity);
    }

    public int FirstSlot => (int)(BitConverter.DoubleToInt64Bits(keys[Root]) & slotMask);

    /// <summary>Infinite while no timer is set.</summary>
    public double FirstTime => times[FirstSlot];

    /// <summary>The time that a slot's timer is set for.</summary>
    public double this[int slot] => times[slot];

    /// <summary>Whether a timer is set for an earlier time, and not just for one that counts as equal.</summary>
    public bool IsAnyBefore(double time) => KeyOf(0, double.MinNative(FirstTime, Never)) < KeyOf(0, time);

    /// <summary>Sets a timer to a time that is not negative, or clears it with infinity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, double time)
    {
        times[slot] = time;

        // No bounds checks are needed: the line above has checked the slot, and the way to the root stays in the tree.
        ref var tree = ref MemoryMarshal.GetArrayDataReference(keys);
        var node = (nint)slotMask + 1 + slot;
        var key = KeyOf(slot, double.MinNative(time, Never));
        Unsafe.Add(ref tree, node) = key;
        do
        {
            var sibling = node ^ 1;
            key = double.MinNative(key, Unsafe.Add(ref tree, sibling));
            node >>= 1;
            Unsafe.Add(ref tree, node) = key;
        } while (node > Root);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double KeyOf(long slot, double time) =>
        BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(time) & ~slotMask) | slot);
}
