using LineController.Core.Live;
using LineController.Core.Model;

namespace LineController.Service.Signals;

/// <summary>
/// Applies the permit rule for a machine that has no program of ours, and gives it the outcome as one flag: "may load".
/// The flag falls only once a count has been heard, so unlike a PLC that holds the permit itself, such a machine can
/// load a part too many. Any thread may call it.
/// </summary>
internal sealed class Pacer(MachineSignals machine, SignalSource source, Func<ControlRole> role, TimeProvider time)
{
    // Permits can come in quick succession, and a box has to see each half of the watchdog's beat.
    private const int MostBeatsPerPermitLife = 8;

    private readonly Lock gate = new();
    private Decision? permit;
    private long permitCameAt;
    private long beats;
    private long lastBeatAt;
    private bool isStopped;

    // The flag as it was last written, and as it was last read since then.
    private bool isOn;
    private bool readsOn;

    private TimeSpan TimeToLive => TimeSpan.FromMilliseconds(permit!.TtlMs);

    /// <summary>
    /// Each permit is written out, changed or not, which feeds the watchdog and mends a box that restarted.
    /// </summary>
    public void Take(Decision newPermit)
    {
        lock (gate)
        {
            permit = newPermit;
            permitCameAt = time.GetTimestamp();
            if (beats == 0 || time.GetElapsedTime(lastBeatAt) >= TimeToLive / MostBeatsPerPermitLife)
            {
                beats++;
                lastBeatAt = permitCameAt;
            }
            Write(MayLoad());
        }
    }

    /// <summary>
    /// Lowers the flag if the permit is used up or has run out. Call it after each of the machine's readings.
    /// </summary>
    public void Review()
    {
        // This is asked outside the lock, which the line's thread takes while it gives a permit.
        var present = role();
        lock (gate)
        {
            // In shadow mode nothing is written, and on standby the flag is another service's.
            isOn &= present is not (ControlRole.Shadow or ControlRole.Standby);
            var isStuckOn = readsOn && present == ControlRole.InControl && permit is not null;
            if ((isOn || isStuckOn) && !MayLoad())
                Write(mayLoad: false);
        }
    }

    /// <summary>Takes the flag as it was polled. A write that has failed to lower it is then made again.</summary>
    public void TakeFlag(TagReading reading)
    {
        lock (gate)
            readsOn = reading.Value is { } value && SignalValues.Number(value) != 0;
        Review();
    }

    /// <summary>
    /// Lowers the flag, since no more permits will come. The box's watchdog then decides what the machine does.
    /// </summary>
    public void Stop()
    {
        lock (gate)
            isStopped = true;
        Review();
    }

    private bool MayLoad()
    {
        if (isStopped || time.GetElapsedTime(permitCameAt) >= TimeToLive)
            return false;

        var partsLeft = machine.PartsUntil(permit!.LoadUntil);
        return partsLeft > 0 && partsLeft <= (permit.Window ?? ControlSettings.PermitWindow);
    }

    private void Write(bool mayLoad)
    {
        isOn = mayLoad;
        readsOn = false;
        var flag = mayLoad ? 1.0 : 0;
        var writes = machine.Mapping.Permit.Select(entry => new TagWrite(
            entry.Field,
            entry.Tag,
            entry.Field == PermitField.MayLoad ? flag : beats
        ));
        source.Write([.. writes], TimeToLive);
    }
}
