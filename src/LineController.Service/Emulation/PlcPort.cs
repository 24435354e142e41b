using LineController.Core.Live;

namespace LineController.Service.Emulation;

internal enum Protocol
{
    Mqtt,
    Sparkplug,
    Opcua,
}

/// <summary>The virtual PLCs' end of one protocol.</summary>
internal abstract class PlcPort : IAsyncDisposable
{
    public Action<Decision> PermitCame { get; set; } = _ => { };

    /// <summary>Someone has to be told everything again, as after a reconnection.</summary>
    public Action WantsAll { get; set; } = () => { };

    /// <summary>Where the PLCs can be reached, once started.</summary>
    public abstract string Address { get; }

    /// <summary>The site file that connects the service to these PLCs. Null if none is needed.</summary>
    public virtual string? SiteFile => null;

    public abstract Task StartAsync(CancellationToken cancellation);

    /// <param name="isAll">These are of every machine, because <see cref="WantsAll"/> asked.</param>
    public abstract void Report(IReadOnlyList<MachineStatus> statuses, bool isAll);

    public abstract ValueTask DisposeAsync();
}
