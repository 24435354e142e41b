namespace LineController.Twin.Simulation;

/// <summary>The control of a run under push: every machine loads whenever it can.</summary>
internal readonly struct NoControl : IShopControl
{
    public double NextWake => double.PositiveInfinity;

    public double PermitDelay => 0;

    public bool Allows(int machine, int job) => true;

    public int TakeNewlyPermitted() => -1;

    public void Advance(double now) { }

    public void Started(int job) { }

    public void Finished(int job) { }

    public void Scrapped(int job) { }

    public void Reworked(int job) { }

    public void Skipped(int operation) { }

    public void SetServersUp(int machine, int servers) { }

    public void SetBlocked(int machine, bool blocked) { }
}
