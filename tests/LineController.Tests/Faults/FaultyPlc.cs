using LineController.Core.Live;
using LineController.Service.Emulation;

namespace LineController.Tests.Faults;

/// <summary>Stands between a virtual machine's true counts and the wire, with counters that wrap and can be reset.</summary>
internal sealed class FaultyPlc
{
    private readonly VirtualPlant plant;
    private readonly FakeWorld world;
    private readonly long range;
    private (long Started, long Finished, long Scrapped) offset;
    private (Decision Permit, TimeSpan Until)? held;
    private long seq;

    public FaultyPlc(string id, int index, VirtualPlant plant, FakeWorld world, Random random)
    {
        (this.plant, this.world, range) = (plant, world, random.Next(2) == 0 ? 1L << 16 : 1L << 32);
        // One in three begins just short of a wrap. Neighbours are further apart than their buffer holds, which says that it is empty.
        var start = random.Next(3) > 0 ? 100 + 5_000 * index + random.Next(4_000) : range - 5 - 12 * index - random.Next(2);
        (offset, seq) = ((start, start, 0), random.Next(100, 10_000));
        Truth = Heard = new MachineStatus(id) { Started = 0, Finished = 0, Scrapped = 0 };
    }

    public MachineStatus Truth { get; set; }

    /// <summary>The furthest truth that has reached the journal.</summary>
    public MachineStatus Heard { get; set; }

    /// <summary>Parts that a reset wiped out before any report of them got through. No controller could know of them.</summary>
    public long Unknowable { get; private set; }

    public bool IsOff { get; private set; }

    /// <summary>Near zero or just short of a wrap, a reset cannot be told from counting. The page for PLC programmers says so.</summary>
    public bool WouldShowAReset => (Truth.Started + offset.Started) % range is var shown && shown >= 100 && shown < range - 1_000;

    public MachineStatus Status() => Truth with
    {
        Started = (Truth.Started + offset.Started) % range,
        Finished = (Truth.Finished + offset.Finished) % range,
        Scrapped = (Truth.Scrapped + offset.Scrapped) % range,
        Seq = seq++,
    };

    public void Receive(Decision permit)
    {
        if (!IsOff && (held is not var (last, until) || world.Now >= until || permit.Seq >= last.Seq))
            Hold((permit, world.Now + TimeSpan.FromMilliseconds(permit.TtlMs)));
    }

    public void ResetCounters()
    {
        Unknowable += Math.Max(Truth.Started!.Value - Heard.Started!.Value, Truth.Finished!.Value + Truth.Scrapped!.Value - Heard.Finished!.Value - Heard.Scrapped!.Value);
        offset = (-Truth.Started.Value, -Truth.Finished.Value, -Truth.Scrapped.Value);
        Hold(held);
    }

    public void Restart(double seconds, bool keepsCounters)
    {
        IsOff = true;
        Hold(null);
        world.After(seconds, () =>
        {
            (IsOff, seq) = (false, 0);
            if (!keepsCounters)
                ResetCounters();
        });
    }

    // The virtual machine knows only its true count, so it gets the permit in those terms.
    private void Hold((Decision Permit, TimeSpan Until)? permit)
    {
        held = permit;
        var ahead = (permit?.Permit.LoadUntil - Truth.Started - offset.Started) & (range - 1) ?? 0;
        var left = (int)Math.Max((permit?.Until - world.Now)?.TotalMilliseconds ?? 0, 0);
        plant.Receive(new Decision(Truth.Machine, Truth.Started!.Value + (ahead < range / 2 ? ahead : ahead - range), 0, 0, left), world.Now);
    }
}
