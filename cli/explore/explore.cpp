#include "explore/explore.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <algorithm>
#include <future>
#include <map>

#include "core/embedded.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "explore/desk.hpp"
#include "explore/messages.hpp"
#include "plot/render.hpp"
#include "store/result_writer.hpp"
#include "system/desktop.hpp"
#include "system/interrupt.hpp"
#include "terminal.hpp"

namespace hebbline::cli {
namespace {

using httplib::Request;
using httplib::Response;

constexpr const char* kLoopback = "127.0.0.1";
constexpr std::size_t kMostBodyBytes = kMostFileBytes + 100'000;
constexpr std::size_t kConnections = 16;

/// Through a provider, since the library would spend longer on compressing a body than we on making
/// it.
void reply(Response& response, int status, std::string bytes, const std::string& extension) {
  static const std::map<std::string, const char*> kTypes{{".css", "text/css; charset=utf-8"},
                                                         {".csv", "text/csv; charset=utf-8"},
                                                         {".html", "text/html; charset=utf-8"},
                                                         {".js", "text/javascript; charset=utf-8"},
                                                         {".json", "application/json"},
                                                         {".pdf", "application/pdf"},
                                                         {".png", "image/png"},
                                                         {".svg", "image/svg+xml"},
                                                         {".txt", "text/plain; charset=utf-8"}};
  response.status = status;
  const std::size_t size = bytes.size();
  response.set_content_provider(
      size, kTypes.at(extension),
      [bytes = std::move(bytes)](std::size_t from, std::size_t count, httplib::DataSink& sink) {
        const std::string_view part =
            std::string_view(bytes).substr(std::min(from, bytes.size()), count);
        return !part.empty() && sink.write(part.data(), part.size());
      });
}

/// In a time that does not tell how much of it was right.
bool starts_with_secret(std::string_view path, std::string_view root) {
  unsigned differences = path.size() < root.size() ? 1 : 0;
  for (std::size_t k = 0; k < std::min(path.size(), root.size()); ++k) {
    differences |= static_cast<unsigned char>(path[k] ^ root[k]);
  }
  return differences == 0;
}

/// With any port, since a tunnel may change that. A foreign page can only come under its own name.
bool names_this_machine(std::string_view host) {
  const std::string_view name = host.substr(0, host.find(':'));
  return (name == kLoopback || name == "localhost") &&
         host.find_first_not_of("0123456789", name.size() + 1) == std::string_view::npos;
}

/// Before the body is read. False if the request is refused.
bool admit(const Request& request, Response& response, const std::string& root) {
  const auto refuse = [&](int status, const std::string& reason) {
    reply(response, status, reason + '\n', ".txt");
    return false;
  };
  const std::string host = request.get_header_value("Host");
  if (!names_this_machine(host) ||
      (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host)) {
    return refuse(403, "Hebbline answers only its own page, on this machine.");
  }
  if (!starts_with_secret(request.path, root)) {
    return refuse(
        403, "Open the whole address that 'hebbline explore' printed. It changes with each start.");
  }
  if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding") ||
      (request.method != "GET" && !request.has_header("Content-Length"))) {
    return refuse(411, "A request must be sent plain, with its length.");
  }
  if (parse_number(request.get_header_value("Content-Length")).value_or(0) > kMostBodyBytes) {
    return refuse(413,
                  fmt::format("The page takes files of up to {} MB.", kMostFileBytes / 1'000'000));
  }
  return true;
}

void send_page_file(const std::string& name, Response& response) {
  const std::string wanted = "web/" + (name.empty() ? "index.html" : name);
  for (const auto& [path, bytes] : embedded_files()) {
    if (path == wanted) return reply(response, 200, std::string(bytes), extension_of(wanted));
  }
  reply(response, 404, "There is no such page.\n", ".txt");
}

void send_result(const std::shared_ptr<const Result>& result, const std::string& extension,
                 Response& response) try {
  if (!result || (extension != ".csv" && !result->figure)) {
    return reply(response, 404, "this result is no longer kept. Change a setting to make it again.",
                 ".txt");
  }
  reply(response, 200,
        extension == ".csv" ? csv_text(result->table) : render(*result->figure, extension),
        extension);
} catch (const Error& error) {
  reply(response, 500, error.what(), ".txt");
}

void add_routes(httplib::Server& server, const std::string& root, Desk& desk) {
  server.set_pre_routing_handler([&](const Request& request, Response& response) {
    using Outcome = httplib::Server::HandlerResponse;
    return admit(request, response, root) ? Outcome::Unhandled : Outcome::Handled;
  });
  server.Get(root, [&](const Request&, Response& response) { response.set_redirect(root + '/'); });
  server.Get(root + "/menu", [](const Request&, Response& response) {
    reply(response, 200, menu_message(), ".json");
  });
  server.Get(root + R"(/result/(\w{32})(\.(?:csv|svg|png|pdf)))",
             [&](const Request& request, Response& response) {
               send_result(desk.find(request.matches[1]), request.matches[2], response);
             });
  server.Get(root + R"(/([\w.]{0,40}))", [](const Request& request, Response& response) {
    send_page_file(request.matches[1], response);
  });
  server.Post(root + "/ask", [&](const Request& request, Response& response) {
    response.set_chunked_content_provider(
        "application/x-ndjson", [&desk, body = request.body](std::size_t, httplib::DataSink& sink) {
          desk.serve(body,
                     [&](const std::string& line) { return sink.write(line.data(), line.size()); });
          sink.done();
          return true;
        });
  });
}

void configure(httplib::Server& server) {
  server.new_task_queue = [] { return new httplib::ThreadPool(kConnections); };
  server.set_socket_options(allow_rebinding);
  server.set_tcp_nodelay(true);
  server.set_payload_max_length(kMostBodyBytes);
  // The unread body of a refused request must not pass for the next request.
  server.set_keep_alive_max_count(1);
  server.set_keep_alive_timeout(1);
  server.set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Referrer-Policy", "same-origin"},
       {"Cache-Control", "no-store"}});
}

int listen_on(httplib::Server& server, const Arguments& arguments) {
  int port = 0;
  if (arguments.has("port")) {
    port = static_cast<int>(
        parse_value(whole("--port", 0, {0, 65'535}, ""), arguments.text("port")).number);
  }
  if (port > 0 && !server.bind_to_port(kLoopback, port)) {
    fail<Error>("port {} is in use or not allowed. Give another, or leave out --port.", port);
  }
  if (port == 0) port = server.bind_to_any_port(kLoopback);
  if (port < 0) fail<Error>("cannot listen on {}: this machine allows no local server.", kLoopback);
  return port;
}

}  // namespace

void explore(const Subcommand& /*subcommand*/, const Arguments& arguments) {
  if (!arguments.positionals.empty()) {
    fail("unexpected argument {}. Drop a file on the page to use it.",
         quote(arguments.positionals[0]));
  }
  const std::atomic<bool>& interrupted = catch_interrupts();
  const std::string root = '/' + unguessable_name();
  Desk desk(interrupted);
  httplib::Server server;
  configure(server);
  add_routes(server, root, desk);
  const std::string address =
      fmt::format("http://{}:{}{}/", kLoopback, listen_on(server, arguments), root);
  print(address + '\n');
  const bool is_opened = !arguments.has("no_browser") && open_in_browser(address);
  say("note", is_opened ? "the page opens in your browser. Ctrl-C ends it."
                        : "open this address in a browser on this machine. Ctrl-C ends it.");
  auto serving = std::async(std::launch::async, [&] { server.listen_after_bind(); });
  while (serving.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (interrupted) server.stop();
  }
}

}  // namespace hebbline::cli
