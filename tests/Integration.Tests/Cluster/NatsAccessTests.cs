namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>A node on a NATS server that demands TLS, a client certificate and a password.</summary>
public sealed class NatsAccessTests
{
    private const string Password = "correct horse";

    [Fact]
    public async Task A_node_gets_in_only_with_the_right_authority_certificate_and_password()
    {
        using var files = new Scratch();
        var authority = new TestAuthority(files);
        var server = authority.Issue("server");
        var client = authority.Issue("client");
        await using var room = await ControlRoom.StartAsync(
            servers: 1,
            $$"""
            authorization { user: node, password: "{{Password}}" }
            tls {
              cert_file: '{{server.Certificate}}', key_file: '{{server.Key}}'
              ca_file: '{{authority.File}}', verify: true
            }
            """
        );
        string[] identity = ["--cluster-certificate", client.Certificate, "--cluster-key", client.Key];
        MonitorProcess Start(string name, string password, params string[] options) =>
            new(
                MonitorProcess.RunArguments([
                    .. room.Options,
                    .. options,
                    $"--cluster=tls://127.0.0.1:{room.Nats.Ports[0]}",
                    $"--node={name}",
                    $"--data={files.PathOf(name)}",
                    $"--model={room.ModelFile}",
                    "--cluster-user=node",
                    $"--cluster-password-file={files.Write($"{name}.password", password)}",
                ])
            );

        using var distrustful = Start(
            "b",
            Password,
            [.. identity, "--cluster-ca", new TestAuthority(files, "other").File]
        );
        using var nameless = Start("c", Password, "--cluster-ca", authority.File);
        using var node = Start("a", "outdated", [.. identity, "--cluster-ca", authority.File]);
        await Eventually.TrueAsync(() => node.Log.Contains("Authorization Violation"));

        // The file is read for each connection, so the node needs no restart.
        files.Write("a.password", Password);
        await node.ReadyAsync();
        await room.SendAsync("sat-1", first: 0, count: 10, volts: 6);
        await Eventually.TrueAsync(() => room.PagesFor("sat-1", "critical").Count == 1);

        foreach (var refused in new[] { distrustful, nameless })
        {
            await Eventually.TrueAsync(() => refused.Log.Contains("Waiting for NATS"));
            TestContext.Current.TestOutputHelper.WriteLine(refused.Log);
            Assert.DoesNotContain("Joined", refused.Log);
        }

        Assert.Contains("certificate", distrustful.Log);
        Assert.Single((await node.GetAsync("cluster")).GetProperty("nodes").EnumerateArray());
        Assert.DoesNotContain(Password, node.Log + distrustful.Log + nameless.Log);
    }
}
