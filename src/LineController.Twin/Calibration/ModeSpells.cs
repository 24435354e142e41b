namespace LineController.Twin.Calibration;

/// <summary>The failures and repairs of one failure mode. Its clock stands during the stops of the others.</summary>
internal sealed class ModeSpells(string id)
{
    public string Id => id;

    /// <summary>The times from a repair of this mode to its next failure, on the failure clock.</summary>
    public SpellStatistics UpTimes { get; } = new();

    public SpellStatistics Repairs { get; } = new();

    public long Failures { get; private set; }

    /// <param name="isOwnStop">False if it has no stop, or one of another mode.</param>
    public void Add(UpAndDown spell, bool isOwnStop)
    {
        UpTimes.Extend(spell.UpSeconds);
        if (isOwnStop)
            AddStop(spell);
        if (spell.EndsInGap)
            UpTimes.CutOff();
    }

    private void AddStop(UpAndDown spell)
    {
        if (spell.FailedWhileWatched)
            UpTimes.End();
        UpTimes.Begin();

        if (spell.HasStopBegin)
        {
            Failures++;
            Repairs.Begin();
        }
        Repairs.Extend(spell.DownSeconds);
        if (spell.HasStopEnd)
            Repairs.End();
        else
            Repairs.CutOff();
    }
}
