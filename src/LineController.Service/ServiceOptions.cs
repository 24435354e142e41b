using System.Net;
using LineController.Core.Files;
using LineController.Service.Mqtt;
using LineController.Service.Sites;
using LineController.Service.Telemetry;
using Microsoft.Extensions.Logging;

namespace LineController.Service;

internal sealed record ServiceOptions
{
    public const int DefaultHttpPort = 8080;

    public required IReadOnlyList<LineFile> Lines { get; init; }

    /// <summary>Where the journals are.</summary>
    public required string DataFolder { get; init; }

    /// <summary>How much of its past each journal keeps. Null: all.</summary>
    public TimeSpan? Keep { get; init; }

    /// <summary>The default is that every machine speaks LineController's own messages, and gets its permits.</summary>
    public Site Site { get; init; } = Site.None;

    /// <summary>Null: if a broker is needed, an embedded one, on <see cref="BrokerEndPoint"/>.</summary>
    public BrokerAddress? Broker { get; init; }

    /// <summary>The default is port 1883 on loopback.</summary>
    public IPEndPoint BrokerEndPoint { get; init; } = new(IPAddress.Loopback, 1883);

    /// <summary>Null: <see cref="DefaultHttpPort"/> on loopback, or a free port if that is taken.</summary>
    public IPEndPoint? Http { get; init; }

    /// <summary>For each line whose file leaves its numbers open. The default is 5 s.</summary>
    public TimeSpan TuningBudget { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>When a machine has drifted from its line file, take the measured figures and tune again.</summary>
    public bool Adopt { get; init; }

    /// <summary>Overrules the site file and every operator.</summary>
    public bool AlwaysShadow { get; init; }

    /// <summary>Off loopback, let anyone read the page, the API and the metrics without a token.</summary>
    public bool OpenReads { get; init; }

    /// <summary>Null: no points are written.</summary>
    public InfluxTarget? Influx { get; init; }

    /// <summary>For a line whose file has no shifts. They count from 06:00 local time, and the default is 8 hours.</summary>
    public TimeSpan ShiftLength { get; init; } = TimeSpan.FromHours(8);

    /// <summary>The default logs nothing.</summary>
    public Action<ILoggingBuilder> Logging { get; init; } = _ => { };

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
