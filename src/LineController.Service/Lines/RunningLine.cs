using LineController.Core.Live;

namespace LineController.Service.Lines;

/// <summary>A line in the service, as the routes see it.</summary>
internal sealed record RunningLine(LineWorker Worker, SettingsKeeper Settings, Func<IEnumerable<Alarm>> LinkAlarms)
{
    public string Id => Worker.Id;

    /// <summary>What keeps permits from reaching the PLCs.</summary>
    public IEnumerable<Alarm> Obstacles => Worker.Fault is { } fault ? LinkAlarms().Prepend(new Alarm("fault", Id, fault)) : LinkAlarms();

    public LineView View
    {
        get
        {
            var view = Worker.View;
            Alarm[] settings = Settings.Problem is { } problem ? [new Alarm("settings", Id, problem)] : [];
            return view with { Alarms = [.. Obstacles, .. settings, .. view.Alarms] };
        }
    }
}
