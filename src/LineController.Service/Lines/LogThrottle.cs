namespace LineController.Service.Lines;

/// <summary>Lets twenty lines a minute through, so that one misconfigured PLC cannot fill the log.</summary>
internal sealed class LogThrottle(TimeProvider time)
{
    private const int PerMinute = 20;

    private readonly Lock gate = new();
    private long minuteBegan = time.GetTimestamp();
    private int logged;

    public bool Allows()
    {
        lock (gate)
        {
            if (time.GetElapsedTime(minuteBegan) >= TimeSpan.FromMinutes(1))
                (minuteBegan, logged) = (time.GetTimestamp(), 0);
            return logged < PerMinute && ++logged > 0;
        }
    }
}
