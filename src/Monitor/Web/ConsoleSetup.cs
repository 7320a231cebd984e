using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;
using Microsoft.AspNetCore.SignalR;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Web.Shell;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web;

/// <summary>The console's place in the web server.</summary>
internal static class ConsoleSetup
{
    public static void Add(WebApplicationBuilder builder)
    {
        builder.WebHost.UseStaticWebAssets();
        builder.Services.AddRazorComponents().AddInteractiveServerComponents();
        builder
            .Services.AddSingleton<ViewSourceRegistry>()
            .AddHostedService(services => services.GetRequiredService<ViewSourceRegistry>())
            .AddScoped<CommandDispatcher>();
        ReplayRoutes.Add(builder.Services);

        // A page lasts no longer than the process, so its keys need not reach the user's home folder.
        builder.Services.Configure<KeyManagementOptions>(keys =>
            (keys.XmlRepository, keys.XmlEncryptor) = (
                keys.XmlRepository ?? new KeysInMemory(),
                keys.XmlEncryptor ?? new NullXmlEncryptor()
            )
        );

        // Making the first key loads the XML and cryptography libraries, which can wait until somebody opens a page.
        builder
            .Services.Where(service => service.ImplementationType?.Name == "DataProtectionHostedService")
            .ToList()
            .ForEach(service => builder.Services.Remove(service));

        // The editor's text box sends a whole model in one message.
        builder
            .Services.AddScoped<Analysis.Workbench>()
            .Configure<HubOptions>(hub => hub.MaximumReceiveMessageSize = 1 << 20);

        // No form is ever posted to a page, and a browser that outlives a restart would be logged as an error.
        builder
            .Logging.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.None)
            .AddFilter("Microsoft.AspNetCore.StaticFiles", LogLevel.Error);
    }

    public static void Map(WebApplication app)
    {
        app.UseStaticFiles(
            new StaticFileOptions
            {
                OnPrepareResponse = file => file.Context.Response.Headers.CacheControl = "no-cache",
            }
        );
        ReplayRoutes.Map(app);
        app.MapRazorComponents<App>().AddInteractiveServerRenderMode().DisableAntiforgery();
    }

    private sealed class KeysInMemory : IXmlRepository
    {
        private XElement[] _keys = [];

        public IReadOnlyCollection<XElement> GetAllElements() => _keys;

        public void StoreElement(XElement element, string friendlyName) => _keys = [.. _keys, element];
    }
}
