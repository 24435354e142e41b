using LineController.Twin.Histories;

namespace LineController.Twin.Calibration;

/// <summary>Sorts a machine's stops into failure modes by their reasons.</summary>
internal static class ModeFinder
{
    /// <summary>The id of the mode that pools rare reasons, and stops that have none.</summary>
    public const string PooledId = "other";

    /// <summary>A reason needs so many stops to be a mode. With fewer, no distribution can be fitted.</summary>
    public const int MinStops = DistributionFit.MinObservations;

    // More would only make the report and the line file long. The reasons with the most downtime are kept.
    private const int MaxNamedModes = 20;

    /// <summary>The modes, with the most downtime first and the pool last. None unless a reason stands out.</summary>
    public static List<ModeSpells> Find(MachineHistory machine, Stoppages stoppages, TimeRange within)
    {
        var names = machine.Reasons.Names;
        if (names.Count == 0)
            return [];

        // There may be millions, so they are enumerated twice and not kept.
        var spells = UpAndDown.In(machine, stoppages, within);
        var reasons = ChooseReasons(spells, names);
        if (reasons.Count == 0)
            return [];

        var modeByReason = reasons.ToDictionary(reason => reason, reason => new ModeSpells(names[reason]));
        var pool = new ModeSpells(PooledId);
        List<ModeSpells> modes = [.. reasons.Select(reason => modeByReason[reason]), pool];
        foreach (var spell in spells)
        {
            var stopped = spell.HasStop ? modeByReason.GetValueOrDefault(spell.Reason, pool) : null;
            foreach (var mode in modes)
                mode.Add(spell, isOwnStop: mode == stopped);
        }

        // Stops at the edges of the log may leave the pool without a rate or without a repair time.
        return modes.FindAll(mode => mode.UpTimes.Ended > 0 && mode.Repairs.Ended > 0);
    }

    private static List<int> ChooseReasons(IEnumerable<UpAndDown> spells, IReadOnlyList<string> names)
    {
        var stops = new long[names.Count];
        var downSeconds = new double[names.Count];
        foreach (var spell in spells.Where(spell => spell.HasStopBegin && spell.Reason != ReasonLog.NoReason))
        {
            stops[spell.Reason]++;
            downSeconds[spell.Reason] += spell.DownSeconds;
        }

        // A log's own "Other" joins the pool, whose id it would otherwise repeat.
        var chosen = Enumerable
            .Range(0, names.Count)
            .Where(reason => stops[reason] >= MinStops)
            .Where(reason => !names[reason].Equals(PooledId, StringComparison.OrdinalIgnoreCase))
            .OrderByDescending(reason => downSeconds[reason])
            .ThenBy(reason => names[reason], StringComparer.Ordinal);
        return [.. chosen.Take(MaxNamedModes)];
    }
}
