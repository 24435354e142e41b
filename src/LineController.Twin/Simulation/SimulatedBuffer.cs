using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>A buffer in the twin, with the finished parts that wait on their machines for a place in it.</summary>
/// <param name="placesOnMachines">How many parts the machines of the buffer's station hold when they are full.</param>
/// <param name="mostBlocked">How many parts the machines that feed it hold when they are full.</param>
internal sealed class SimulatedBuffer(StationBuffer definition, int placesOnMachines, int mostBlocked)
{
    // Large banks and batches are seldom blocked all at once, so room for more than this is made only on demand.
    private const int MostBlockedAtFirst = 64;

    private BlockedPart[] blocked = new BlockedPart[Math.Min(mostBlocked, MostBlockedAtFirst)];

    // The times at which parts left, less the times at which they entered.
    private double leavingLessEntering;

    public StationBuffer Definition { get; } = definition;

    public long Places { get; } = definition.IsLimited ? definition.Places : long.MaxValue;

    /// <summary>Parts in the buffer or on their way to it.</summary>
    public long Level { get; private set; }

    public bool HasRoom => Level < Places;

    public int BlockedCount { get; private set; }

    /// <summary>The parts that wait for a place, in the order in which they were blocked.</summary>
    public ReadOnlySpan<BlockedPart> Blocked => blocked.AsSpan(0, BlockedCount);

    /// <summary>
    /// With blocking before service: the parts that have a place here or on the station's machines. A part has one from
    /// its loading on the machine before until the machine after has finished it.
    /// </summary>
    public long Reserved { get; set; }

    public bool CanReserve => Reserved - placesOnMachines < Places;

    /// <summary>The servers that feed this buffer.</summary>
    public Server[] Feeders { get; set; } = [];

    /// <summary>The level integrated over time.</summary>
    public double Area(double now) => leavingLessEntering + Level * now;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(double now)
    {
        Level++;
        leavingLessEntering -= now;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Leave(double now)
    {
        Level--;
        leavingLessEntering += now;
    }

    /// <summary>Adds a part to the end of <see cref="Blocked"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Block(BlockedPart part)
    {
        if (BlockedCount == blocked.Length)
            Array.Resize(ref blocked, 2 * BlockedCount);
        blocked[BlockedCount++] = part;
    }

    /// <summary>Takes the part at this position out of <see cref="Blocked"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BlockedPart Unblock(int position)
    {
        var part = blocked[position];
        BlockedCount--;
        for (var i = position; i < BlockedCount; i++)
            blocked[i] = blocked[i + 1];
        return part;
    }
}

/// <summary>A finished part that cannot leave, by the slot of its server and the index of its job.</summary>
/// <param name="Operation">
/// The index of the operation whose queue it is bound for: its own, or one that it goes past.
/// </param>
internal readonly record struct BlockedPart(int Slot, int Job, int Operation, double EnteredAt);
