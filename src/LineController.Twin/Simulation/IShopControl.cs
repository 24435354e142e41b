namespace LineController.Twin.Simulation;

/// <summary>Whom the simulated machines report to, and take their permits from.</summary>
/// <remarks>
/// Only structs implement it. The JIT then compiles the shop once for each, and a run under push pays nothing for the
/// controller that it does not have.
/// </remarks>
internal interface IShopControl
{
    /// <summary>When a permit may next change without any report. It is infinite if none will.</summary>
    double NextWake { get; }

    /// <summary>For how long a batch that could start waits for a permit to top it up.</summary>
    double PermitDelay { get; }

    /// <summary>Whether the machine may load a part for this job now. Asking changes nothing.</summary>
    bool Allows(int machine, int job);

    /// <summary>A machine whose permit has opened since it was last given here, or -1 if there is none.</summary>
    int TakeNewlyPermitted();

    /// <summary>Moves the time on. The reports that follow are of this moment.</summary>
    void Advance(double now);

    /// <summary>A part was loaded.</summary>
    void Started(int job);

    /// <summary>A good part has left its machine.</summary>
    void Finished(int job);

    /// <summary>A part was scrapped on its machine.</summary>
    void Scrapped(int job);

    /// <summary>A part has left its machine, back to the operation that is to work on it again.</summary>
    void Reworked(int job);

    /// <summary>A part that has just been finished has gone past this operation.</summary>
    void Skipped(int operation);

    /// <summary>One of the machine's servers has stopped or come back, and this many are up now.</summary>
    void SetServersUp(int machine, int servers);

    /// <summary>Whether any of the machine's servers is blocked.</summary>
    void SetBlocked(int machine, bool blocked);
}
