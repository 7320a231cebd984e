using System.Net;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>The address for links to the console. It is known once the web server has taken its port.</summary>
internal sealed class ConsoleAddress(ServiceSettings settings)
{
    private readonly TaskCompletionSource<Uri> _address = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task<Uri> Known => _address.Task;

    public void SetListening(Uri listening)
    {
        var isEveryInterface = listening.Host is "0.0.0.0" or "[::]";
        var address = isEveryInterface ? new UriBuilder(listening) { Host = Dns.GetHostName() }.Uri : listening;
        _address.SetResult(settings.Access.PublicUrl ?? address);
    }
}
