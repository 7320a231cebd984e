using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;
using Microsoft.AspNetCore.SignalR;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Web.Shell;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web;

/// <summary>Adds the console's services and pages to the web server.</summary>
internal static class ConsoleSetup
{
    // The editor's text box sends a whole model in one message.
    private const int MaxMessageBytes = 1 << 20;

    public static void Add(WebApplicationBuilder builder)
    {
        var services = builder.Services;
        builder.WebHost.UseStaticWebAssets();
        services.AddRazorComponents().AddInteractiveServerComponents();
        services.AddSingleton<ViewSourceRegistry>();
        services.AddHostedService(provider => provider.GetRequiredService<ViewSourceRegistry>());
        services.AddScoped<CommandDispatcher>();
        ReplayRoutes.Add(services);
        KeepKeysInMemory(services);
        services.AddScoped<Analysis.Workbench>();
        services.Configure<HubOptions>(hub => hub.MaximumReceiveMessageSize = MaxMessageBytes);

        // No form is ever posted to a page, and a browser that outlives a restart would be logged as an error.
        builder.Logging.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.None);
        builder.Logging.AddFilter("Microsoft.AspNetCore.StaticFiles", LogLevel.Error);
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

    private static void KeepKeysInMemory(IServiceCollection services)
    {
        // A page lasts no longer than the process, so its keys need not reach the user's home folder.
        services.Configure<KeyManagementOptions>(keys =>
        {
            keys.XmlRepository ??= new InMemoryKeyRepository();
            keys.XmlEncryptor ??= new NullXmlEncryptor();
        });

        // Making the first key loads the XML and cryptography libraries, which can wait until somebody opens a page.
        var keyLoaders = services.Where(service => service.ImplementationType?.Name == "DataProtectionHostedService");
        foreach (var loader in keyLoaders.ToList())
        {
            services.Remove(loader);
        }
    }

    private sealed class InMemoryKeyRepository : IXmlRepository
    {
        private XElement[] _keys = [];

        public IReadOnlyCollection<XElement> GetAllElements() => _keys;

        public void StoreElement(XElement element, string friendlyName) => _keys = [.. _keys, element];
    }
}
