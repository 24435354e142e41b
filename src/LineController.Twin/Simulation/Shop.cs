using System.Runtime.CompilerServices;

namespace LineController.Twin.Simulation;

/// <summary>
/// A simulated plant, as seen by those who run it and read it. <see cref="Shop{TControl}"/> is the only kind: this base
/// class lets a caller hold one without knowing its kind of control.
/// </summary>
internal abstract class Shop(Equipment equipment)
{
    // The times at which parts left, less the times at which they entered.
    private double leavingLessEntering;

    public Equipment Equipment { get; } = equipment;

    /// <summary>The present, in working time.</summary>
    public double Now { get; protected set; }

    /// <summary>Parts in buffers and on machines.</summary>
    public long Wip { get; private set; }

    /// <summary><see cref="Wip"/> integrated over time.</summary>
    public double WipArea => leavingLessEntering + Wip * Now;

    /// <summary>Whether every product is made to order, and the last order is out.</summary>
    public bool IsDone { get; protected set; }

    /// <summary>When the plant or its control next does something. It is infinite if neither will.</summary>
    public abstract double NextEvent { get; }

    /// <summary>Runs through every event up to and including this time, or until <see cref="IsDone"/>.</summary>
    public abstract void RunUntil(double until);

    /// <summary>
    /// Fails a server now, for this long. If it is down already, this is how long its repair has left. It is for a
    /// failure that is on record rather than drawn.
    /// </summary>
    public abstract void Break(int slot, double repairTime);

    /// <summary>
    /// Takes up to this many parts out of the buffer after an operation, and returns how many it took.
    /// </summary>
    public abstract long TakeFromBuffer(int operation, long parts);

    /// <summary>Puts up to this many parts into the buffer after an operation, and returns how many fitted.</summary>
    public abstract long PutInBuffer(int operation, long parts);

    /// <summary>Makes raw parts available now, in this order.</summary>
    public abstract void Release(IReadOnlyList<RawRelease> releases);

    /// <summary>
    /// From now on a batch starts below its minimum once nothing else can move, as after the last order.
    /// </summary>
    public abstract void AllowShortBatches();

    /// <summary>Starts the batch that a server is filling, though it is below its minimum.</summary>
    public abstract void StartShortBatch(int slot);

    /// <summary>Scraps the single part that a server is working on.</summary>
    public abstract void TakeOffServer(int slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void AddWip(int parts)
    {
        Wip += parts;
        leavingLessEntering -= parts * Now;
    }
}
