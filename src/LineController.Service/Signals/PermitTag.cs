namespace LineController.Service.Signals;

/// <summary>
/// The fields of a permit, in the order in which they are written. A PLC acts on a permit when its seq changes, so that
/// comes last. The names are the site file's keys.
/// </summary>
internal enum PermitField
{
    LoadUntil,
    Rate,
    TtlMs,
    Product,
    Step,
    Window,
    Seq,

    /// <summary>The whole permit in one message, as LineController's own JSON.</summary>
    Message,

    /// <summary>For a machine with no program of ours: the outcome of the permit rule, as a flag.</summary>
    MayLoad,

    /// <summary>Beside that flag: a value that keeps changing for as long as permits come.</summary>
    Watchdog,
}

/// <summary>A tag that is written, and the field of the permit that goes there.</summary>
internal sealed record PermitTag(PermitField Field, Tag Tag);
