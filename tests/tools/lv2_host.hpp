// The least of an LV2 host, for tests that must choose each block and each control's value.
#pragma once

#include <dlfcn.h>
#include <lv2/core/lv2.h>
#include <lv2/log/log.h>
#include <lv2/worker/worker.h>

#include <array>
#include <cstdio>
#include <fstream>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

namespace earflow::test {

/// It does scheduled work at once, as a host does that renders faster than real time.
class Lv2Host {
 public:
  /// Throws what the plugin has logged, if it does not start. Nothing is connected or activated.
  explicit Lv2Host(const std::string& bundle, double rate = 48000) {
    read_ports(bundle + "/plugin.ttl");
    void* library = dlopen((bundle + "/plugin.so").c_str(), RTLD_NOW);
    if (library == nullptr) throw std::runtime_error(dlerror());
    plugin_ = reinterpret_cast<LV2_Descriptor_Function>(dlsym(library, "lv2_descriptor"))(0);
    if (plugin_ == nullptr) throw std::runtime_error("it has no descriptor");
    worker_ =
        static_cast<const LV2_Worker_Interface*>(plugin_->extension_data(LV2_WORKER__interface));
    const LV2_Feature logging{LV2_LOG__log, &log_};
    const LV2_Feature working{LV2_WORKER__schedule, &schedule_};
    const std::array<const LV2_Feature*, 3> features{&logging, &working, nullptr};
    instance_ = plugin_->instantiate(plugin_, rate, bundle.c_str(), features.data());
    if (instance_ == nullptr) throw std::runtime_error(logged());
  }
  Lv2Host(const Lv2Host&) = delete;
  Lv2Host& operator=(const Lv2Host&) = delete;
  ~Lv2Host() { plugin_->cleanup(instance_); }

  /// A control or a meter.
  float& operator[](const std::string& symbol) { return values_.at(symbol).second; }
  const std::vector<std::string>& controls() const { return controls_; }
  std::size_t outputs() const { return outputs_.size(); }
  std::string logged() {
    const std::lock_guard lock(mutex_);
    return logged_;
  }

  void activate() { plugin_->activate(instance_); }
  /// Connects every port, and runs one block. Each output goes into the buffer of the input with
  /// its number, so there must be a buffer for each of either.
  void run(std::vector<std::vector<float>>& buffers, std::size_t first, std::size_t frames) {
    for (auto& [symbol, port] : values_) plugin_->connect_port(instance_, port.first, &port.second);
    for (const auto* ports : {&inputs_, &outputs_}) {
      for (std::size_t c = 0; c < ports->size(); ++c)
        plugin_->connect_port(instance_, (*ports)[c], buffers.at(c).data() + first);
    }
    plugin_->run(instance_, static_cast<std::uint32_t>(frames));
  }

 private:
  /// It relies on earflow's layout of the file. Real hosts check that this is Turtle.
  void read_ports(const std::string& path) {
    std::ifstream file(path);
    std::string kind;
    std::string symbol;
    std::uint32_t index = 0;
    for (std::string line; std::getline(file, line);) {
      if (line.starts_with("    a lv2:")) kind = line;
      if (line.starts_with("    lv2:default ")) (*this)[symbol] = std::stof(line.substr(16));
      if (!line.starts_with("    lv2:symbol ")) continue;
      symbol = line.substr(16, line.rfind('"') - 16);
      const bool is_input = kind.find("Input") != std::string::npos;
      if (kind.find("Audio") != std::string::npos) {
        (is_input ? inputs_ : outputs_).push_back(index++);
        continue;
      }
      values_[symbol] = {index++, 0};
      if (is_input) controls_.push_back(symbol);
    }
  }

  static int note(void* self, LV2_URID /*kind*/, const char* format, va_list values) {
    std::array<char, 1024> text{};
    const int length = std::vsnprintf(text.data(), text.size(), format, values);
    const std::lock_guard lock(static_cast<Lv2Host*>(self)->mutex_);
    static_cast<Lv2Host*>(self)->logged_ += text.data();
    return length;
  }

  static LV2_Worker_Status work(void* self, std::uint32_t size, const void* data) {
    const Lv2Host& host = *static_cast<Lv2Host*>(self);
    return host.worker_->work(host.instance_, nullptr, nullptr, size, data);
  }

  LV2_Log_Log log_{this, nullptr, note};
  LV2_Worker_Schedule schedule_{this, work};
  const LV2_Descriptor* plugin_ = nullptr;
  const LV2_Worker_Interface* worker_ = nullptr;
  LV2_Handle instance_ = nullptr;
  std::vector<std::uint32_t> inputs_, outputs_;
  std::map<std::string, std::pair<std::uint32_t, float>> values_;
  std::vector<std::string> controls_;
  std::mutex mutex_;
  std::string logged_;
};

}  // namespace earflow::test
